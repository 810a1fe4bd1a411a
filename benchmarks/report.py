"""Markdown tables, printed as they are measured."""

from collections.abc import Sequence


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|" + "---|" * len(columns), flush=True)


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def against(ratio: float, most: float) -> str:
    """A ratio that should be at most `most`."""
    return f"{ratio:.1f}×" if ratio <= most else f"**{ratio:.2f}× (missed)**"


def seconds(values: Sequence[float]) -> str:
    return " / ".join(f"{value:.2f}" for value in values)
