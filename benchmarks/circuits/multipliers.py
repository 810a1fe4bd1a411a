"""A multiplier makes rows of partial products, compresses them to two, and adds those."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from benchmarks.circuits.adders import Adder, Word
from benchmarks.circuits.netlist import FALSE, TRUE, Bit, Circuit, not_

# A bit with its weight, which is a power of 2 or the negative of one.
Weighted = tuple[Bit, int]
# The bits of each weight, from 1 up.
Columns = list[list[Bit]]
Rows = Callable[[Circuit, Word, Word, bool], Iterator[Weighted]]
Tree = Callable[[Circuit, Columns], Columns]


def _plain(circuit: Circuit, a: Word, b: Word, is_signed: bool) -> Iterator[Weighted]:
    def weighted(bits: Word) -> list[Weighted]:
        signs = [1] * (len(bits) - 1) + [-1 if is_signed else 1]
        return [(bit, sign << i) for i, (bit, sign) in enumerate(zip(bits, signs))]

    return ((circuit.and_(x, y), u * v) for y, v in weighted(b) for x, u in weighted(a))


def _booth(circuit: Circuit, a: Word, b: Word, is_signed: bool) -> Iterator[Weighted]:
    """Radix 4: three bits of b choose 0, ±a or ±2·a. The negative is the complement plus 1."""
    digits = (len(b) + 1) // 2 if is_signed else len(b) // 2 + 1
    a = [FALSE, *a, *([a[-1]] if is_signed else [FALSE, FALSE])]
    b = [FALSE, *b, *[b[-1] if is_signed else FALSE] * 2]
    for digit in range(digits):
        low, middle, negate = b[2 * digit : 2 * digit + 3]
        once = circuit.xor(low, middle)
        twice = circuit.and_(not_(once), circuit.xor(middle, negate))
        for i, (below, bit) in enumerate(pairwise(a)):
            chosen = circuit.or_(circuit.and_(once, bit), circuit.and_(twice, below))
            yield circuit.xor(chosen, negate), (-1 if i == len(a) - 2 else 1) << 2 * digit + i
        yield negate, 1 << 2 * digit


def _in_columns(bits: Iterator[Weighted], width: int) -> Columns:
    """A bit of negative weight is complemented, and one constant makes up for all of them."""
    columns: Columns = [[] for _ in range(width)]
    constant = 0
    for bit, weight in bits:
        if weight < 0:
            bit, weight, constant = not_(bit), -weight, constant + weight
        if bit <= TRUE:
            constant += bit * weight
        elif weight.bit_length() <= width:
            columns[weight.bit_length() - 1].append(bit)
    return [column + [TRUE] * (constant >> i & 1) for i, column in enumerate(columns)]


def _layer(circuit: Circuit, columns: Columns, goal: int = 0) -> Columns:
    """Adders that bring each column down towards the goal."""
    result, carries = [], list[Bit]()
    for column in columns:
        left, made = list(column), []
        excess = len(column) + len(carries) - goal
        while excess > 0 and len(left) > 1:
            count = min(3, len(left), excess + 1)
            made.append(circuit.add(*left[:count]))
            left, excess = left[count:], excess - count + 1
        result.append([*(bit for bit, _ in made), *carries, *left])
        carries = [carry for _, carry in made]
    return result


def _height(columns: Columns) -> int:
    return max(map(len, columns))


def _array(circuit: Circuit, columns: Columns) -> Columns:
    """Each layer adds one more bit of every column to the sums and carries so far."""
    total: Columns = [column[:2] for column in columns]
    for row in range(2, _height(columns)):
        grown = [own + column[row : row + 1] for own, column in zip(total, columns)]
        total = _layer(circuit, grown, 2)
    return total


def _wallace(circuit: Circuit, columns: Columns) -> Columns:
    while _height(columns) > 2:
        columns = _layer(circuit, columns)
    return columns


def _dadda(circuit: Circuit, columns: Columns) -> Columns:
    while _height(columns) > 2:
        goal = 2
        while goal * 3 // 2 < _height(columns):
            goal = goal * 3 // 2
        columns = _layer(circuit, columns, goal)
    return columns


ROWS: dict[str, Rows] = {"plain": _plain, "booth": _booth}
TREES: dict[str, Tree] = {"array": _array, "wallace": _wallace, "dadda": _dadda}


def product(
    circuit: Circuit, rows: Rows, tree: Tree, adder: Adder, is_signed: bool, width: int
) -> list[Bit]:
    """So many low bits of the product of the circuit's two words."""
    a, b = circuit.words
    columns = tree(circuit, _in_columns(rows(circuit, a, b, is_signed), width))
    one, other = ([[*column, FALSE, FALSE][i] for column in columns] for i in (0, 1))
    return adder(circuit, one, other)[:width]
