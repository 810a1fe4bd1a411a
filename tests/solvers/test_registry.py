"""The lists of solvers that stand outside the registry agree with it."""

import json

from imp_cli.certificate.model import SOLVERS
from imp_cli.solvers.registry import KINDS
from tests.helpers import ROOT


def test_the_kernel_the_schema_and_the_manual_know_every_solver():
    schema = json.loads((ROOT / "imp_cli/schemas/certificate.schema.json").read_text())
    assert list(KINDS) == list(SOLVERS) == schema["properties"]["solvers"]["items"]["enum"]
    for page in ("certificates.md", "commands.md", "mathematics.md"):
        assert all(f"`{name}`" in (ROOT / "docs" / page).read_text() for name in KINDS)
