"""Cholesky factors: as a test of definiteness, and as the squares of a proof."""

import numpy as np
from scipy.linalg import lapack

from imp_cli.questions.bounds.centring import Array


def cholesky(matrix: Array) -> Array | None:
    """The lower factor, or None unless the symmetric matrix is positive definite."""
    # The transpose is the same matrix, and already lies in memory as LAPACK wants it.
    factor, failure = lapack.dpotrf(matrix.T, lower=True)
    return None if failure or not np.isfinite(factor[-1, -1]) else factor


def inverse(factor: Array) -> Array:
    """Of the matrix with this factor."""
    half, _ = lapack.dpotri(factor, lower=True)
    return half + np.tril(half, -1).T


def solved(factor: Array, right: Array) -> Array:
    return lapack.dpotrs(factor, right, lower=True)[0]


def sparse_factor(gram: Array) -> Array:
    """R with RᵀR = gram. The rows are eliminated by least degree, which keeps R sparse."""
    order = _least_degree_first(gram != 0)
    if (factor := cholesky(gram[np.ix_(order, order)])) is not None:
        return factor.T[:, np.argsort(order)]
    # A nearly singular matrix may pass in one order and fail in another.
    values, vectors = np.linalg.eigh(gram)
    return (vectors * np.sqrt(np.maximum(values, 0))).T


def _least_degree_first(pattern: Array) -> list[int]:
    """Eliminating a row joins its neighbours to each other."""
    neighbours = {
        i: int.from_bytes(row.tobytes(), "little")
        for i, row in enumerate(np.packbits(pattern, axis=1, bitorder="little"))
    }
    order = []
    while neighbours:
        pivot = min(neighbours, key=lambda i: neighbours[i].bit_count())
        if neighbours[pivot].bit_count() == len(neighbours):
            break
        order.append(pivot)
        clique, bit = neighbours.pop(pivot), 1 << pivot
        for i, own in neighbours.items():
            if own & bit:
                neighbours[i] = (own | clique) ^ bit
    return order + list(neighbours)
