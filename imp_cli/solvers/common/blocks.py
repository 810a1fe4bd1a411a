"""Finding a point where a remainder is not zero, when its variables fall into independent blocks.

Take a monomial that touches the most blocks, and fix all other blocks anyhow: no other monomial can
then cancel it. Then choose values block by block, each time keeping one coefficient nonzero.
"""

from collections.abc import Callable, Sequence
from typing import TypeVar

from imp_cli.algebra.polynomial import Polynomial, Rational, substitute, variables_of
from imp_cli.solvers.protocol import Assignment

Block = TypeVar("Block")


def widest_blocks(remainder: Polynomial, block_of: Callable[[int], Block]) -> list[Block]:
    return list(max((dict.fromkeys(map(block_of, m)) for m in remainder), key=len))


def choose_by_blocks(
    remainder: Polynomial,
    blocks: list[Block],
    block_of: Callable[[int], Block],
    choose: Callable[[Block, Polynomial], Assignment],
    default: Callable[[int], int],
    domain: Sequence[Rational],
) -> dict[int, int]:
    """Changes to `default` inside `blocks`, which must come from `widest_blocks`."""
    outside = [x for x in variables_of(remainder) if block_of(x) not in blocks]
    remainder = substitute(remainder, {x: domain[default(x)] for x in outside})
    changes: dict[int, int] = {}
    for block in blocks:
        inside = {x for x in variables_of(remainder) if block_of(x) == block}
        rest = tuple(x for x in next(iter(remainder)) if x not in inside)
        coefficient: Polynomial = {
            tuple(x for x in monomial if x in inside): value
            for monomial, value in remainder.items()
            if tuple(x for x in monomial if x not in inside) == rest
        }
        changes.update(choose(block, coefficient))
        remainder = substitute(remainder, {x: domain[changes.get(x, default(x))] for x in inside})
    return changes
