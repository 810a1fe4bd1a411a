"""The usual adders of two words. Each gives the sum's bits, and the carry after them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce

from benchmarks.circuits.netlist import FALSE, TRUE, Bit, Circuit

Word = Sequence[Bit]
Adder = Callable[[Circuit, Word, Word], list[Bit]]
# Whether a run of columns generates a carry, and whether it passes one on.
Span = tuple[Bit, Bit]

_BLOCK = 4


def ripple(circuit: Circuit, a: Word, b: Word, carry: Bit = FALSE) -> list[Bit]:
    bits = []
    for pair in zip(a, b):
        bit, carry = circuit.add(*pair, carry)
        bits.append(bit)
    return [*bits, carry]


def _columns(circuit: Circuit, a: Word, b: Word) -> list[Span]:
    return [(circuit.and_(x, y), circuit.xor(x, y)) for x, y in zip(a, b)]


def _joined(circuit: Circuit, low: Span, high: Span) -> Span:
    return circuit.or_(high[0], circuit.and_(high[1], low[0])), circuit.and_(high[1], low[1])


def _with_carries(circuit: Circuit, columns: list[Span], carries: Word) -> list[Bit]:
    return [*(circuit.xor(p, carry) for (_, p), carry in zip(columns, carries)), carries[-1]]


def _prefix(
    schedule: Callable[[int], Iterator[tuple[int, int]]], circuit: Circuit, a: Word, b: Word
) -> list[Bit]:
    """The schedule says which column's span is joined to which higher one's, in turn."""
    columns = _columns(circuit, a, b)
    spans = list(columns)
    for low, high in schedule(len(spans)):
        spans[high] = _joined(circuit, spans[low], spans[high])
    return _with_carries(circuit, columns, [FALSE, *(g for g, _ in spans)])


def _strides(width: int) -> list[int]:
    return [1 << level for level in range((width - 1).bit_length())]


def _kogge_stone(width: int) -> Iterator[tuple[int, int]]:
    return ((i - d, i) for d in _strides(width) for i in reversed(range(d, width)))


def _sklansky(width: int) -> Iterator[tuple[int, int]]:
    return ((i - i % d - 1, i) for d in _strides(width) for i in range(width) if i & d)


def _brent_kung(width: int) -> Iterator[tuple[int, int]]:
    yield from ((i - d, i) for d in _strides(width) for i in range(2 * d - 1, width, 2 * d))
    yield from ((i - d, i) for d in _strides(width)[::-1] for i in range(3 * d - 1, width, 2 * d))


def _lookahead(circuit: Circuit, a: Word, b: Word) -> list[Bit]:
    def flat(spans: list[Span]) -> Span:
        """As a sum of products."""
        passing = [p for _, p in spans]
        terms = [reduce(circuit.and_, passing[i + 1 :], g) for i, (g, _) in enumerate(spans)]
        return reduce(circuit.or_, terms), reduce(circuit.and_, passing)

    def carries_into(spans: list[Span]) -> list[Bit]:
        blocks = [spans[i : i + _BLOCK] for i in range(0, len(spans), _BLOCK)]
        into = carries_into(list(map(flat, blocks))) if len(blocks) > 1 else [FALSE]
        return [
            flat([(carry, FALSE), *block[:i]])[0]
            for block, carry in zip(blocks, into)
            for i in range(len(block))
        ]

    columns = _columns(circuit, a, b)
    return _with_carries(circuit, columns, carries_into([*columns, (FALSE, FALSE)]))


def _carry_skip(circuit: Circuit, a: Word, b: Word) -> list[Bit]:
    bits, carry = list[Bit](), FALSE
    for i in range(0, len(a), _BLOCK):
        block = a[i : i + _BLOCK], b[i : i + _BLOCK]
        *own, rippled = ripple(circuit, *block, carry)
        passes = reduce(circuit.and_, map(circuit.xor, *block))
        bits, carry = bits + own, circuit.choose(passes, carry, rippled)
    return [*bits, carry]


def _carry_select(circuit: Circuit, a: Word, b: Word) -> list[Bit]:
    bits, carry = [], FALSE
    for i in range(0, len(a), _BLOCK):
        ways = (ripple(circuit, a[i : i + _BLOCK], b[i : i + _BLOCK], c) for c in (TRUE, FALSE))
        *own, carry = (circuit.choose(carry, *pair) for pair in zip(*ways))
        bits += own
    return [*bits, carry]


ADDERS: dict[str, Adder] = {
    "ripple": ripple,
    "kogge-stone": partial(_prefix, _kogge_stone),
    "brent-kung": partial(_prefix, _brent_kung),
    "sklansky": partial(_prefix, _sklansky),
    "lookahead": _lookahead,
    "carry-skip": _carry_skip,
    "carry-select": _carry_select,
}
