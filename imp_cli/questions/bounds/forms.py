"""Two ways to state a program for interior points, whose work grows with the constraints.

The standard form is min C·X + d·s, where A(X) + G·s = b, the matrix X is positive semidefinite and
s is not negative. Its dual has the matrix Z = C − Σ y·A and the vector d − Gᵀy.

- X is the moment matrix. Each moment is read from one entry, and a constraint ties every other
  entry to those. That suits cuts, and the Gram matrix Z is as sparse as f and the constraints.
- X is the Gram matrix, with a constraint for each moment. That suits higher degrees, where many
  entries share a moment.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.program import Program

_MOST_CONSTRAINTS = 5000


class Form(NamedTuple):
    """A row of `constraints` weighs the entries of X whose rows and columns are in `at`."""

    constraints: Any
    at: tuple[Array, Array]
    linear: Any
    targets: Array
    costs: Array
    linear_costs: Array
    # If X is the moment matrix: what gives the moments from all of its entries.
    reading: Any | None


def forms_of(program: Program) -> Iterator[Form]:
    """Those with few enough constraints to be worth a closer look."""
    size, moments = program.size, program.matrix.shape[1]
    if size * (size + 1) // 2 - moments + program.rows.shape[0] <= _MOST_CONSTRAINTS:
        yield from _of_moments(program)
    if 1 < moments <= _MOST_CONSTRAINTS:
        yield _of_gram(program)


def _of_moments(program: Program) -> Iterator[Form]:
    """There is none if some moment stands alone in no entry."""
    size, count = program.size, program.rows.shape[0]
    lower = _lower_entries(size)
    entries = program.matrix[lower]
    (alone,) = np.nonzero(np.diff(entries.indptr) == 1)
    moments, first = np.unique(entries.indices[entries.indptr[alone]], return_index=True)
    if len(moments) < entries.shape[1]:
        return
    read, others = alone[first], np.delete(np.arange(len(lower)), alone[first])
    values = 1 / entries.data[entries.indptr[read]]
    reading = sparse.csr_matrix((values, (moments, lower[read])), (len(moments), size**2))
    picks = np.ones(len(others)), (np.arange(len(others)), lower[others])
    ties = sparse.csr_matrix(picks, (len(others), size**2)) - entries[others] @ reading
    every = sparse.vstack([program.rows @ reading, ties, reading[0]]).tocsr()
    targets = np.zeros(every.shape[0])
    targets[-1] = 1
    half = (reading.T @ program.costs).reshape(size, size) / 2
    slacks = -sparse.eye(len(targets), count, format="csr")
    yield Form(*_on_used(every, size), slacks, targets, half + half.T, np.zeros(count), reading)


def _of_gram(program: Program) -> Form:
    size = program.size
    # An entry below the diagonal stands for its mirror image too.
    weights = (np.tri(size) + np.tri(size, k=-1)).ravel()
    every = (sparse.diags(weights) @ program.matrix[:, 1:]).T.tocsr()
    every.eliminate_zeros()
    costs = program.matrix[:, 0].toarray().reshape(size, size)
    linear, linear_costs = program.rows[:, 1:].T.tocsr(), program.rows[:, 0].toarray().ravel()
    return Form(*_on_used(every, size), linear, program.costs[1:], costs, linear_costs, None)


def _lower_entries(size: int) -> Array:
    rows, columns = np.tril_indices(size)
    return rows * size + columns


def _on_used(constraints: Any, size: int) -> tuple[Any, tuple[Array, Array]]:
    """On just the entries that any of them has."""
    used = np.unique(constraints.indices)
    return constraints[:, used], (used // size, used % size)
