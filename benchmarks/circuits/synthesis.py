"""Products as Yosys and ABC make them, from Debian's `yosys` and `berkeley-abc`."""

import shutil
import subprocess
from pathlib import Path

from benchmarks.circuits.netlist import word

# ABC's usual scripts, written out.
_RESYN2 = (
    "balance; rewrite; refactor; balance; rewrite; rewrite -z; balance; refactor -z; rewrite -z; "
    "balance"
)
_RESYN3 = (
    "balance; resub; resub -K 6; balance; resub -z; resub -z -K 6; balance; resub -z -K 5; balance"
)
# A script for Yosys, and one for ABC after it.
FLOWS = {
    "unoptimised": ("proc; techmap; opt", ""),
    "synth": ("synth", ""),
    "yosys-abc": ("synth; abc -g AND; opt_clean", ""),
    "resyn2": ("synth -noabc", _RESYN2),
    "resyn3": ("synth -noabc", _RESYN3),
    "dc2": ("synth -noabc", "dc2"),
}


def is_installed() -> bool:
    return all(map(shutil.which, ("yosys", "berkeley-abc")))


def synthesised(
    folder: Path, bits: int, flow: str, is_signed: bool = False, adds: bool = False
) -> tuple[Path, str]:
    """An AIGER file for y = a·b, or y = a·b + c, and the polynomial that says so."""
    widths = {"a": bits, "b": bits, "y": 2 * bits + adds} | ({"c": 2 * bits} if adds else {})
    ports = ", ".join(
        f"{'output' if name == 'y' else 'input'} {'signed' * is_signed} [{width - 1}:0] {name}"
        for name, width in widths.items()
    )
    body = "a*b" + " + c" * adds
    (folder / "product.v").write_text(f"module top({ports}); assign y = {body}; endmodule\n")
    for_yosys, for_abc = FLOWS[flow]
    script = f"read_verilog product.v; {for_yosys}; aigmap; write_aiger -symbols product.aig"
    _run(folder, "yosys", "-q", "-p", script)
    if for_abc:
        _run(
            folder, "berkeley-abc", "-q", f"read product.aig; {for_abc}; write_aiger -s product.aig"
        )
    y, a, b, *c = (
        word([f"{name}[{i}]" for i in range(widths[name])], is_signed)
        for name in "yabc"[: 3 + adds]
    )
    return folder / "product.aig", " - ".join([y, f"{a}*{b}", *c])


def generated(folder: Path, bits: int, is_booth: bool, script: str = "") -> tuple[Path, str]:
    """ABC's own multiplier. The one with Booth rows is signed."""
    make = f"gen -N {bits} {'-b' if is_booth else '-m'} product.blif; read product.blif; strash"
    _run(folder, "berkeley-abc", "-q", f"{make}; {script}; write_aiger -s product.aig")
    m, a, b = (
        word([f"{name}{i:0{len(str(2 * bits))}}" for i in range(width)], is_booth)
        for name, width in (("m", 2 * bits), ("a", bits), ("b", bits))
    )
    return folder / "product.aig", f"{m} - {a}*{b}"


def _run(folder: Path, *command: str) -> None:
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
