"""LaTeX output compiles with amsmath alone, and stays on the page."""

import json
import re
import subprocess

import pytest

from tests import helpers
from tests.helpers import INSTANCES

NAMES = ["α", "Ω2", "é_ß", "变量", "ж", "a_b_c", "w" * 150, "x1", "x_1"]
AWKWARD = {"variables": NAMES, "constraints": ["α ≠ 变量", "¬ж ∨ Ω2 # 100% {sure} ~ _ ^"]}
LONG_PRODUCT = "*".join(f"x{i}" for i in range(1, 61))
PARITY = json.dumps({"variables": 60, "constraints": [" xor ".join(LONG_PRODUCT.split("*"))]})
COMMANDS = [
    (["basis", INSTANCES / "parity.yaml", "--degree", "0"], ""),
    (["basis", INSTANCES / "hamming.yaml"], ""),
    (["basis", "-", "--order", "lex"], PARITY),
    (["basis", "-"], "variables: 450"),
    (
        ["check", "-", "-e", "α + 变量 - 1", "-e", "ж*Ω2 - ж", "-e", "*".join(NAMES)],
        json.dumps(AWKWARD),
    ),
    (["check", "-", "-e", f"7^300/3^200*{LONG_PRODUCT} - 10^90"], "variables: 60"),
    (["check", INSTANCES / "colouring.yaml", "-e", "a - c", "--explain"], ""),
    *(
        (["check", INSTANCES / f"{path.name.split('.')[0]}.yaml", path], "")
        for path in sorted(INSTANCES.glob("*member.txt"))
    ),
]


def test_everything_compiles_and_fits(imp, tmp_path):
    program = helpers.system("pdflatex")
    runs = [imp(*arguments, "--format", "latex", stdin=stdin) for arguments, stdin in COMMANDS]
    assert {run.status for run in runs} == {0, 1}
    body = "\n".join(run.out for run in runs)
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "page.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n")
    command = [program, "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert re.findall("Overfull.*", done.stdout) == []


@pytest.mark.parametrize("text", [f"7^300/3^200*{LONG_PRODUCT} - 10^90", "(x1 - x2 + x3/7 - 1)^6"])
def test_broken_lines_read_back(imp, file, text):
    instance = file("i.yaml", "variables: 60\ndomain: [0, 1, 2, 3, 4, 5, 6]")
    written = imp("reduce", instance, "-e", text, "--format", "latex").out
    assert written.count(r"\qquad") > 3
    assert imp("reduce", instance, "-", stdin=written) == imp("reduce", instance, "-e", text)
