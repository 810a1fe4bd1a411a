"""Prints the tables of docs/performance.md, and draws its plot."""

import compileall
import os
import platform
from collections.abc import Callable
from functools import partial

import click

from benchmarks import (
    bounds,
    claims,
    hard_parts,
    integers,
    larger_domains,
    peers,
    plot,
    questions,
    tractable,
    truncated,
)
from benchmarks.circuits import section as circuits
from benchmarks.files import OUT, ROOT

_SECTIONS: dict[str, Callable[[int], None]] = {
    "startup": tractable.startup,
    "classes": tractable.classes,
    "million": tractable.million,
    "cp-sat": tractable.against_cp_sat,
    "many": questions.many,
    "long": questions.long,
    "degrees": questions.high_degrees,
    "bases": questions.bases,
    "hard": hard_parts.against_cp_sat,
    "circuits": circuits.against_cp_sat,
    "sat": hard_parts.against_cadical,
    "integers": integers.against_cp_sat,
    "claims": claims.against_cp_sat,
    "bounds": bounds.section,
}


@click.command()
@click.argument(
    "sections",
    nargs=-1,
    type=click.Choice(["peers", "whole", "larger-peers", "truncated", *_SECTIONS]),
)
@click.option(
    "--repeats", default=3, show_default=True, help="Runs of imp, of which the best counts."
)
@click.option("--cap", default=30.0, show_default=True, help="Seconds allowed to a peer.")
def main(sections: tuple[str, ...], repeats: int, cap: float) -> None:
    """Run the named sections, or all."""
    OUT.mkdir(exist_ok=True)
    # As an installation does, even where Python is told to write no bytecode.
    compileall.compile_dir(ROOT / "imp_cli", quiet=1)
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"Python {platform.python_version()}, {machine}")
    known: dict[str, Callable[[int], None]] = {
        "peers": partial(peers.membership, cap=cap),
        "whole": partial(peers.whole_bases, cap=cap),
        "larger-peers": partial(larger_domains.rivals, cap=cap),
        "truncated": partial(truncated.against_peers, cap=cap),
        **_SECTIONS,
    }
    for section in sections or known:
        known[section](repeats)
        if section == "peers":
            plot.draw(peers.CURVES, OUT / "scaling.png")


if __name__ == "__main__":
    main()
