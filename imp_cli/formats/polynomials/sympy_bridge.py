"""SymPy expressions in and out, for the Python interface."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy

from imp_cli.algebra.polynomial import Factored, Polynomial, Rational, number_text
from imp_cli.errors import InputError
from imp_cli.formats.files.text import quoted
from imp_cli.formats.polynomials.names import Names
from imp_cli.limits import NESTING, nested_too_deeply


def expression_text(expression: Any, names: Names, depth: int = 0) -> str:
    """The expression for imp's own parser, which applies the limits to its expansion."""
    if depth > NESTING:
        raise nested_too_deeply()
    if isinstance(expression, sympy.Poly):
        if not _has_plain_numbers(expression.domain):
            raise InputError("only polynomials over ZZ or QQ can be read")
        expression = expression.as_expr()
    if isinstance(expression, sympy.Rational):
        expression = Fraction(int(expression.p), int(expression.q))
    if isinstance(expression, int | Fraction) and not isinstance(expression, bool):
        return number_text(expression)
    if isinstance(expression, sympy.Symbol | sympy.Indexed):
        # Symbols are matched by name, but the name is not what tells these from others.
        if expression.atoms(sympy.Dummy, sympy.Wild):
            raise InputError(f"{quoted(expression)} is a Dummy or a Wild; use a plain Symbol")
        if not expression.is_commutative:
            raise InputError(f"{quoted(expression)} does not commute; use a plain Symbol")
        return names.variables[names.variable(str(expression))]
    if isinstance(expression, float | sympy.Float):
        raise InputError(f"{quoted(expression)} is not exact; use sympy.Rational, or pass text")
    for kind, joint in ((sympy.Add, "+"), (sympy.Mul, "*"), (sympy.Pow, "^"), (sympy.Eq, "-")):
        if isinstance(expression, kind):
            return joint.join(
                [f"({expression_text(a, names, depth + 1)})" for a in expression.args]
            )
    raise InputError(f"{quoted(expression)} is not a polynomial with rational coefficients")


def _has_plain_numbers(domain: Any) -> bool:
    """Whether coefficients mean the same outside their domain, as those modulo something do not."""
    while domain.is_Composite:
        domain = domain.domain
    kinds = ("is_ZZ", "is_QQ", "is_RR", "is_CC", "is_EX", "is_EXRAW", "is_Algebraic")
    return any(getattr(domain, kind, False) for kind in (*kinds, "is_ZZ_I", "is_QQ_I"))


def to_number(value: Rational) -> Any:
    return sympy.Rational(value.numerator, value.denominator)


def to_expression(polynomial: Polynomial | Factored, variables: Sequence[str]) -> Any:
    if isinstance(polynomial, Factored):
        factors = (to_expression(factor, variables) for factor in polynomial.factors)
        return to_expression(polynomial.head, variables) + sympy.Mul(
            to_number(polynomial.scale), *factors
        )
    return sympy.Add(
        *(
            sympy.Mul(to_number(coefficient), *(sympy.Symbol(variables[x]) for x in monomial))
            for monomial, coefficient in polynomial.items()
        )
    )
