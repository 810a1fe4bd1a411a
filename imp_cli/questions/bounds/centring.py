"""A basis for the moment matrix in which the variables are centred. SCS's speed depends on it."""

from itertools import groupby
from typing import Any

import numpy as np

from imp_cli.algebra.polynomial import Monomial
from imp_cli.questions.bounds.relaxation import Relaxation

Array = Any


def centred_basis(relaxation: Relaxation) -> Array:
    """Row by row, each monomial with its powers replaced by polynomials that are orthonormal on
    the domain."""
    monomials = relaxation.monomials
    place = {monomial: i for i, monomial in enumerate(monomials)}
    most = relaxation.degree // 2
    tables = {x: _orthonormal(relaxation, x, most) for x in relaxation.variables}
    basis = np.zeros((len(monomials), len(monomials)))
    for row, monomial in zip(basis, monomials):
        terms: dict[Monomial, float] = {(): 1.0}
        for x, run in groupby(monomial):
            own = tables[x][power := len(list(run))][: power + 1]
            terms = {m + (x,) * k: c * d for m, c in terms.items() for k, d in enumerate(own)}
        for divisor in terms.keys() & place.keys():
            row[place[divisor]] = terms[divisor]
    return basis


def _orthonormal(relaxation: Relaxation, variable: int, most: int) -> Array:
    size = relaxation.magnitude((variable,))
    points = np.array([float(value / size) for value in relaxation.values_of(variable)])
    count = min(most + 1, len(points))
    powers = np.vander(points, count, increasing=True)
    return np.linalg.inv(
        np.linalg.cholesky(powers.T @ powers / len(points) + 1e-12 * np.eye(count))
    )
