"""LaTeX for amsmath: fragments to paste into a document, broken into lines that fit an article."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, starmap
from typing import TYPE_CHECKING, NamedTuple

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Factored, Monomial, Polynomial, constant
from imp_cli.certificate.model import MEMBER, Answer, Bound, Certificate, ClaimCertificate
from imp_cli.csp.instance import Instance
from imp_cli.formats.certificates.bounds import objective_text, reason_of_relaxation
from imp_cli.formats.polynomials.latex_text import Symbols, typewritten
from imp_cli.model.instance import MIN
from imp_cli.rationals import Rational, number_text

if TYPE_CHECKING:
    from imp_cli.formats.certificates.explanation import Line

# Widths are estimates in points, at 10 pt. The text of an article is 345 pt wide.
_ROW, _LONGEST_PRODUCT, _OPERATOR, _DIGIT, _BRACKET = 300, 200, 13, 5, 5
_LONGEST_NUMBER = 30
# amsmath holds a whole display in memory.
_ROWS_IN_DISPLAY = 200


class _Piece(NamedTuple):
    """What stays on one line. All but a formula's first begin with an operator."""

    latex: str
    width: float

    def after(self, prefix: str, width: float) -> "_Piece":
        return _Piece(prefix + self.latex, self.width + width)


def _prefixed(prefix: str, pieces: list[_Piece]) -> list[_Piece]:
    return [pieces[0].after(prefix, _OPERATOR), *pieces[1:]]


def _bracketed(pieces: list[_Piece]) -> list[_Piece]:
    *others, last = [pieces[0].after(r"\bigl(", _BRACKET), *pieces[1:]]
    return [*others, _Piece(last.latex + r"\bigr)", last.width + _BRACKET)]


def _whole_number(digits: str) -> list[_Piece]:
    """A number longer than a line becomes a sum of multiples of powers of ten."""
    pieces = []
    for start in range(0, len(digits), _LONGEST_NUMBER):
        group, power = (
            digits[start : start + _LONGEST_NUMBER],
            len(digits) - start - _LONGEST_NUMBER,
        )
        if group := group.lstrip("0"):
            scale = rf" \cdot 10^{{{power}}}" if power > 0 else ""
            pieces.append(_Piece("+ " * bool(start) + group + scale, _DIGIT * len(group) + 55))
    return _bracketed(pieces)


def _magnitude(value: Rational) -> list[_Piece]:
    top, _, bottom = number_text(value).lstrip("-").partition("/")
    size = max(len(top), len(bottom))
    if size <= _LONGEST_NUMBER:
        return [_Piece(rf"\frac{{{top}}}{{{bottom}}}" if bottom else top, _DIGIT * size + 3)]
    return _whole_number(top) + (_prefixed("/ ", _whole_number(bottom)) if bottom else [])


class _Setter:
    def __init__(self, variables: Sequence[str], order: Order) -> None:
        self.symbols = Symbols(variables)
        self._order = order
        # LaTeX sets no space between factors, which would run longer names together.
        self._times = " " if self.symbols.are_letters else r"\,"

    def pieces(self, polynomial: Polynomial | Factored) -> list[_Piece]:
        head = polynomial.head if isinstance(polynomial, Factored) else polynomial
        monomials = sorted(head, key=self._order.descending)
        terms = [(head[monomial], self._powers(monomial)) for monomial in monomials]
        if isinstance(polynomial, Factored):
            terms.append(
                (polynomial.scale, [_bracketed(self.pieces(f)) for f in polynomial.factors])
            )
        pieces: list[_Piece] = []
        for coefficient, factors in terms:
            number = [_magnitude(coefficient)] if abs(coefficient) != 1 or not factors else []
            sign = ("- " if pieces else "-") if coefficient < 0 else "+ " * bool(pieces)
            pieces += _prefixed(sign, self.product(number + factors))
        return pieces or [_Piece("0", _DIGIT)]

    def _powers(self, monomial: Monomial) -> list[list[_Piece]]:
        powers = ((self.symbols[x], len(list(run))) for x, run in groupby(monomial))
        return [
            [_Piece(x.latex, x.width) if k == 1 else _Piece(f"{x.latex}^{{{k}}}", x.width + 12)]
            for x, k in powers
        ]

    def product(self, factors: list[list[_Piece]]) -> list[_Piece]:
        pieces = list(factors[0])
        for first, *others in factors[1:]:
            last = pieces[-1]
            if last.width + first.width > _LONGEST_PRODUCT:
                pieces.append(first.after(r"\cdot ", _OPERATOR))
            else:
                pieces[-1] = first.after(last.latex + self._times, last.width + 2)
            pieces += others
        return pieces

    def inline(self, left: str, value: Rational) -> str:
        pieces = self.pieces({(): value} if value else {})
        return f"${left} = " + "\n".join(piece.latex for piece in pieces) + "$"


def _rows(opening: str, pieces: list[_Piece]) -> list[str]:
    rows, used = [opening], 0.0
    for latex, width in pieces:
        if used and used + width > _ROW:
            rows.append(r"&\qquad")
            used = 20
        rows[-1] += f" {latex}"
        used += width
    return rows


def _aligned(formulas: Iterable[list[str]], ending: str = "") -> Iterator[str]:
    """A display ends between two formulas where it can, and inside a very long one."""
    count = 0
    for rows in formulas:
        for position, row in enumerate(rows):
            separator = "" if position else ending
            if not count:
                yield "\\begin{align*}\n"
            elif count >= _ROWS_IN_DISPLAY * (5 if position else 1):
                yield f"{separator}\n\\end{{align*}}\n\\begin{{align*}}\n"
                count = 0
            else:
                yield separator + r" \displaybreak[0]" * (count > 3) + " \\\\\n"
            count += 1
            yield row
    yield "\n\\end{align*}\n" if count else ""


def latex_polynomials(
    polynomials: Iterable[Polynomial | Factored], variables: Sequence[str], order: Order
) -> Iterator[str]:
    setter = _Setter(variables, order)
    yield from _aligned((_rows("&", setter.pieces(each)) for each in polynomials), ",")
    yield setter.symbols.legend()


def latex_certificate(certificate: Answer, instance: Instance, steps: Sequence["Line"] = ()) -> str:
    setter = _Setter(instance.variables, certificate.order)
    if isinstance(certificate, ClaimCertificate):
        ending = "holds on every solution."
        if certificate.witness is not None:
            ending = f"fails {_at_solution(setter, certificate.witness, instance)}"
        ending = f"The claim {{\\ttfamily {typewritten(certificate.claim.text)}}}\n{ending}"
        return _fragment(certificate.verdict, setter, [], ending, steps)
    summands = [[h, g] for h, g, _ in certificate.terms]
    summands += [[certificate.remainder]] if certificate.remainder else []
    formulas = [_rows("f &=", setter.pieces(certificate.polynomial))] * certificate.has_polynomial
    for index, factors in enumerate(summands):
        pieces = setter.product([_bracketed(setter.pieces(factor)) for factor in factors])
        formulas.append(_rows(r"&\quad +" if index else "&=", pieces))
    if certificate.bound is not None:
        formulas += _bound_rows(setter, certificate, certificate.bound)
        ending = "on every solution."
        if not certificate.has_polynomial:
            ending += f" Here $f$ is {{\\ttfamily {typewritten(objective_text(certificate))}}}."
        if certificate.witness is not None:
            ending += f" The best one found has {_at_witness(setter, certificate, instance)}"
    elif certificate.verdict == MEMBER:
        ending = "so $f$ is in the ideal."
    else:
        ending = f"is not in the ideal: {_at_witness(setter, certificate, instance)}"
    return _fragment(certificate.verdict, setter, formulas, ending, steps)


def _fragment(
    verdict: str, setter: _Setter, formulas: list[list[str]], ending: str, steps: Sequence["Line"]
) -> str:
    return (
        f"% verdict: {verdict}\n{setter.symbols.legend()}{''.join(_aligned(formulas))}"
        f"\\begin{{flushleft}}\n{ending}\n{_derivation(steps)}\\end{{flushleft}}\n"
    )


def _bound_rows(setter: _Setter, certificate: Certificate, bound: Bound) -> list[list[str]]:
    """The squares are left to the certificate, since each has a long number for every monomial."""
    sign = r"\geq" if bound.sense == MIN else r"\leq"
    reasons = {bound.bound: "rounding" if certificate.by_claim is None else "search"}
    if bound.relaxation is not None:
        reasons[bound.relaxation] = reason_of_relaxation(certificate)
    return [
        _rows(
            f"f &{sign}",
            [*setter.pieces(constant(c)), _Piece(rf"\quad\text{{by {reasons[c]}}}", 80)],
        )
        for c in reversed(reasons)
    ]


def _at_witness(setter: _Setter, certificate: Certificate, instance: Instance) -> str:
    assert certificate.witness is not None and certificate.value is not None
    value = setter.inline("f", certificate.value)
    return f"{value} {_at_solution(setter, certificate.witness, instance)}"


def _at_solution(setter: _Setter, witness: Sequence[int], instance: Instance) -> str:
    def assignment(x: int, index: int) -> str:
        symbol, value = setter.symbols[x].latex, instance.domain[index]
        if name := instance.model.value_names.get(x, {}).get(value):
            return f"${symbol} = {{}}${{\\ttfamily {typewritten(name)}}}"
        return setter.inline(symbol, value)

    return "at the solution\n" + ",\n".join(starmap(assignment, enumerate(witness))) + "."


def _derivation(steps: Sequence["Line"]) -> str:
    items = "".join(
        f"\\item[{line.label}:] {{\\ttfamily {typewritten(line.words)}}}\n" for line in steps
    )
    return f"\\begin{{description}}\n{items}\\end{{description}}\n" if steps else ""
