"""A basis for the moment matrix in which the variables are centred. SCS's speed depends on it."""

from itertools import groupby
from typing import Any

import numpy as np

from imp_cli.algebra.polynomial import Monomial
from imp_cli.questions.bounds.region import Region

Array = Any


def centred_basis(region: Region, monomials: list[Monomial]) -> Array:
    """Row by row, each monomial with its powers replaced by polynomials that are orthonormal on
    the domain."""
    place = {monomial: i for i, monomial in enumerate(monomials)}
    most = max(map(len, monomials))
    examples = {region.masks[x]: x for x in set().union(*monomials)}
    tables = {mask: _orthonormal(region, x, most) for mask, x in examples.items()}
    basis = np.zeros((len(monomials), len(monomials)))
    for row, monomial in zip(basis, monomials):
        terms: dict[Monomial, float] = {(): 1.0}
        for x, run in groupby(monomial):
            own = tables[region.masks[x]][power := len(list(run))][: power + 1]
            terms = {m + (x,) * k: c * d for m, c in terms.items() for k, d in enumerate(own)}
        for divisor, c in terms.items():
            if divisor in place:
                row[place[divisor]] = c
    return basis


def _orthonormal(region: Region, variable: int, most: int) -> Array:
    size = region.magnitude((variable,))
    points = np.array([float(value / size) for value in region.values_of(variable)])
    count = min(most + 1, len(points))
    powers = np.vander(points, count, increasing=True)
    return np.linalg.inv(
        np.linalg.cholesky(powers.T @ powers / len(points) + 1e-12 * np.eye(count))
    )
