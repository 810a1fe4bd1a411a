"""Numbers in ℚ(ω), for ω a primitive m-th root of unity, as coefficients of 1, ω, ω², …"""

from collections.abc import Sequence
from functools import cache

from imp_cli.algebra.polynomial import Rational

Number = Sequence[Rational]


@cache
def _cyclotomic_polynomial(m: int) -> list[Rational]:
    """t^m − 1, divided by the polynomials of m's proper divisors."""
    polynomial: list[Rational] = [-1, *[0] * (m - 1), 1]
    for divisor in range(1, m):
        if m % divisor == 0:
            polynomial, _ = _divided(polynomial, _cyclotomic_polynomial(divisor))
    return polynomial


def _divided(dividend: Number, monic: Number) -> tuple[list[Rational], list[Rational]]:
    rest, quotient = list(dividend), []
    while len(rest) >= len(monic):
        quotient.append(top := rest.pop())
        if top:
            start = len(rest) + 1 - len(monic)
            rest[start:] = [a - top * b for a, b in zip(rest[start:], monic)]
    return quotient[::-1], rest


def canonical(number: Number, m: int) -> tuple[Rational, ...]:
    """The one way to write it with the φ(m) lowest powers."""
    return tuple(_divided(number, _cyclotomic_polynomial(m))[1])


def padded(number: Number, m: int) -> list[Rational]:
    return [*number, *[0] * (m - len(number))]


def rotated(number: list[Rational], power: int) -> list[Rational]:
    """A number with all m coefficients, times ω^power."""
    cut = -power % len(number)
    return number[cut:] + number[:cut]


def fourier(m: int, sign: int, line: Sequence[list[Rational]]) -> list[list[Rational]]:
    """For each j, Σ line[h]·ζ^(±jh), where ζ is the root of unity whose order is the length."""
    step = sign * m // len(line)
    return [
        list(map(sum, zip(*[rotated(number, step * j * h) for h, number in enumerate(line)])))
        for j in range(len(line))
    ]
