"""The linear system of an interior-point step: tr(A·X·B·Z⁻¹) for each two constraints A and B.

As in Fujisawa, Kojima and Nakata, "Exploiting sparsity in primal-dual interior-point methods for
semidefinite programming" (1997), short constraints are taken entry by entry, and long ones are
multiplied out.
"""

from itertools import pairwise

import numpy as np

from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.cholesky import cholesky
from imp_cli.questions.bounds.forms import Form

_SHORT = 8
# Dense matrices are multiplied in stacks of about so many numbers.
_STACK = 50_000


class NewtonSystem:
    def __init__(self, form: Form, size: int) -> None:
        self._constraints = constraints = form.constraints
        self._at = at = form.at
        self._linear = form.linear
        count, is_long = constraints.shape[0], np.diff(constraints.indptr) > _SHORT
        reading = 8 * len(at[0]) + constraints.nnz / 2
        in_stacks = size**3 / 10 + 4 * size**2
        by_rows = 30_000 + size**2 * (1 + constraints.nnz / count / 12)
        self._with_long = self._in_stacks if in_stacks < by_rows else self._by_rows
        each_long = min(in_stacks, by_rows) + reading
        by_entries = 15 * len(np.unique(constraints[~is_long].indices)) ** 2
        is_long |= by_entries > each_long * (~is_long).sum()
        (self._long,), (self._others,) = is_long.nonzero(), (~is_long).nonzero()
        used = np.unique(constraints[self._others].indices)
        self._short, self._short_at = constraints[self._others][:, used], (at[0][used], at[1][used])
        self._long_rows = constraints[self._long]
        # A rough model of the time that `factor` takes.
        self.nanoseconds = float(
            15 * len(used) ** 2 + len(self._long) * each_long + count**3 / 100 + 10 * count**2
        )

    def factor(self, x: Array, z_inverse: Array, ratios: Array) -> Array | None:
        """Cholesky's. The ratios are those of the two vectors."""
        system = self._among_short(x, z_inverse)
        if len(self._long):
            short, system = system, np.zeros((self._constraints.shape[0],) * 2)
            system[np.ix_(self._others, self._others)] = short
            system[:, self._long] = columns = self._with_long(x, z_inverse)
            system[self._long] = columns.T
        if len(ratios):
            system += (self._linear.multiply(ratios).tocsr() @ self._linear.T).toarray()
        # Constraints may depend on each other, and near the optimum they nearly do.
        for shift in (1e-14, 1e-11, 1e-8):
            system[np.diag_indices_from(system)] *= 1 + shift
            if (factor := cholesky(system)) is not None:
                return factor
        return None

    def _among_short(self, x: Array, z_inverse: Array) -> Array:
        i, j = self._short_at
        xi, xj, zi, zj = x[i], x[j], z_inverse[i], z_inverse[j]
        across = xi.take(j, 1) * zj.take(i, 1)
        pairs = xi.take(i, 1) * zj.take(j, 1) + xj.take(j, 1) * zi.take(i, 1) + across + across.T
        return self._short @ (self._short @ pairs).T / 4

    def _by_rows(self, x: Array, z_inverse: Array) -> Array:
        """A column for each long constraint, from the rows of X and Z⁻¹ that it names."""
        (i, j), rows, columns = self._at, self._long_rows, []
        below, above = i * len(x) + j, j * len(x) + i
        for start, end in pairwise(rows.indptr):
            own, weights = rows.indices[start:end], np.tile(rows.data[start:end], 2)
            product = (x[np.r_[i[own], j[own]]].T * weights) @ z_inverse[np.r_[j[own], i[own]]]
            columns.append(self._constraints @ (product.take(below) + product.take(above)))
        return np.array(columns).T / 4

    def _in_stacks(self, x: Array, z_inverse: Array) -> Array:
        """The same, from whole products."""
        (i, j), size, rows = self._at, len(x), self._long_rows
        height, columns = max(1, _STACK // size**2), []
        for start in range(0, rows.shape[0], height):
            ends = rows.indptr[start : start + height + 1]
            layers = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
            own, stack = rows.indices[ends[0] : ends[-1]], np.zeros((len(ends) - 1, size, size))
            stack[layers, i[own], j[own]] = rows.data[ends[0] : ends[-1]]
            products = x @ (stack + stack.transpose(0, 2, 1)) @ z_inverse
            columns.append(self._constraints @ (products[:, i, j] + products[:, j, i]).T)
        return np.hstack(columns) / 4
