"""LaTeX for amsmath: fragments to paste into a document."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from imp_cli.algebra.orders import Order
from imp_cli.algebra.polynomial import Factored, Polynomial, Rational
from imp_cli.certificate.model import MEMBER, Certificate
from imp_cli.csp.instance import Instance
from imp_cli.formats.numbers import number_text
from imp_cli.formats.polynomial_writer import Notation, PolynomialWriter


def _number(value: Rational) -> str:
    numerator, _, denominator = number_text(value).lstrip("-").partition("/")
    return "-" * (value < 0) + (
        rf"\frac{{{numerator}}}{{{denominator}}}" if denominator else numerator
    )


def _name(name: str) -> str:
    """A name has only letters, digits and underscores, so only the underscore needs escaping."""
    name = unicodedata.normalize("NFKC", name) if re.search("[₀-₉]", name) else name
    match = re.fullmatch(r"(.*?[^_0-9])_?([0-9]+)", name)
    stem, index = match.groups() if match else (name, "")
    if not re.fullmatch("[A-Za-z]", stem):
        escaped = stem.replace("_", r"\_")
        stem = rf"\mathit{{{escaped}}}" if stem.isascii() else rf"\textit{{{escaped}}}"
    return f"{stem}_{{{index}}}" if index else stem


def latex_names(variables: Sequence[str]) -> list[str]:
    names = list(map(_name, variables))
    if len(set(names)) == len(names):
        return names
    # x1 and x_1 would look alike.
    return [r"\textit{" + name.replace("_", r"\_") + "}" for name in variables]


def _writer(names: Sequence[str], order: Order) -> PolynomialWriter:
    # LaTeX sets no space between factors, which would run longer names together.
    times = r"\," if any(name.startswith("\\") for name in names) else " "
    return PolynomialWriter(names, order, Notation(times, "{}^{{{}}}", _number))


def _aligned(rows: Iterable[str], ending: str = "") -> Iterator[str]:
    yield "\\begin{align*}\n"
    separator = ""
    for row in rows:
        yield separator + row
        separator = ending + " \\\\\n"
    yield "\n\\end{align*}\n"


def latex_polynomials(
    polynomials: Iterable[Polynomial | Factored], variables: Sequence[str], order: Order
) -> Iterator[str]:
    text = _writer(latex_names(variables), order)
    return _aligned((f"& {text(polynomial)}" for polynomial in polynomials), ",")


def latex_certificate(certificate: Certificate, instance: Instance) -> str:
    names = latex_names(instance.variables)
    text = _writer(names, certificate.order)
    rows = [f"f &= {text(certificate.polynomial)}"]
    summands = [rf"\left({text(h)}\right) \left({text(g)}\right)" for h, g, _ in certificate.terms]
    if certificate.remainder:
        summands.append(rf"\left({text(certificate.remainder)}\right)")
    rows += [(r"&\quad + " if i else "&= ") + summand for i, summand in enumerate(summands)]
    if certificate.verdict == MEMBER:
        ending = "so $f$ is in the ideal."
    else:
        assert certificate.witness is not None and certificate.value is not None
        point = (
            f"${x} = {_number(instance.domain[v])}$" for x, v in zip(names, certificate.witness)
        )
        ending = (
            f"is not in the ideal: $f = {_number(certificate.value)}$ at the solution\n"
            + ",\n".join(point)
            + "."
        )
    return f"% verdict: {certificate.verdict}\n{''.join(_aligned(rows))}{ending}\n"
