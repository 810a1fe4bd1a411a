"""The method for programs with many constraints: SCS, from the optional extra [sos].

It is that of O'Donoghue, Chu, Parikh and Boyd, "Conic optimization via operator splitting and
homogeneous self-dual embedding" (2016). An iteration costs one eigendecomposition however many
constraints there are, but hundreds are needed. It works in the centred basis.

Its iterates are only nearly feasible, so each is mended before it is judged.
"""

import contextlib
import io
from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
import scs
from scipy import sparse

from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.program import Dual, Iterate, Program

# SCS adapts its step only after 100 iterations of one call.
_ITERATIONS_PER_ROUND = 150
# Without constraints, a small fixed step is often several times quicker, so it is tried first.
_FIXED_STEP, _FIXED_ROUNDS = {"scale": 0.01, "adaptive_scale": False}, 5


class Splitting:
    def __init__(self, program: Program, round_seconds: float) -> None:
        self._program = program
        self._round_seconds = round_seconds
        self._dual_basis = np.linalg.inv(program.basis)
        self._upper = np.triu_indices(program.size)
        self._weights = np.where(self._upper[0] == self._upper[1], 1, 2**0.5)

    def iterates(self, rounds: int) -> Iterator[Iterate]:
        """One for each round, which goes on from where the last one ended."""
        fixed_rounds = _FIXED_ROUNDS * self._program.is_unconstrained
        start: dict[str, Array] = {}
        iterations = 0
        for number in range(rounds):
            if number in (0, fixed_rounds):
                solver = self._set_up(is_step_fixed=number < fixed_rounds)
            # SCS prints warnings. This runs in a child process, so no other thread loses output.
            with contextlib.redirect_stdout(io.StringIO()):
                found = solver.solve(warm_start=bool(start), **start)
            if found["info"]["status_val"] == scs.SIGINT:
                raise KeyboardInterrupt
            if not (np.isfinite(found["x"]).all() and np.isfinite(found["y"]).all()):
                # SCS takes the program for infeasible.
                return
            start = {key: found[key] for key in "xys"}
            iterations += found["info"]["iter"]
            moments = np.concatenate([[1], found["x"]])
            yield Iterate(iterations, self._mended(found["y"]), moments, found["info"]["res_pri"])
            if found["info"]["status_val"] == scs.SOLVED:
                return

    def _set_up(self, is_step_fixed: bool) -> Any:
        program, (rows, columns) = self._program, self._upper
        basis = sparse.csr_matrix(program.basis)
        packed = sparse.kron(basis, basis, "csr")[rows * program.size + columns]
        matrix = sparse.diags(self._weights) @ packed @ program.matrix
        cones = sparse.vstack([program.rows, matrix]).tocsc()
        cones.sort_indices()
        data = {"A": -cones[:, 1:], "b": cones[:, 0].toarray().ravel(), "c": program.costs[1:]}
        try:
            return scs.SCS(
                data,
                {"l": program.rows.shape[0], "s": [program.size]},
                verbose=False,
                eps_abs=1e-11,
                eps_rel=1e-11,
                max_iters=_ITERATIONS_PER_ROUND,
                time_limit_secs=0
                if self._round_seconds == inf
                else max(0.001, self._round_seconds),
                **(_FIXED_STEP if is_step_fixed else {}),
            )
        except ValueError as error:
            if "allocation" in str(error):
                raise MemoryError from None
            raise

    def _mended(self, packed: Array) -> Dual:
        """The dual iterate as it is or corrected, whichever is better."""
        size, count = self._program.size, self._program.rows.shape[0]
        gram = np.zeros((size, size))
        gram[self._upper] = gram.T[self._upper] = packed[count:] / self._weights
        multipliers = np.maximum(packed[:count], 0)
        options = gram, gram + self._correction(gram, multipliers)
        duals = [self._shifted(each, multipliers) for each in options]
        return max(duals, key=lambda dual: dual.estimate)

    def _correction(self, gram: Array, multipliers: Array) -> Array:
        """Each moment's residual is shared among the entries that are just that moment."""
        matrix, basis = self._program.matrix, self._program.basis
        alone = sparse.diags(1.0 * (np.diff(matrix.indptr) == 1)) @ matrix
        norms = np.asarray(alone.multiply(alone).sum(axis=0)).ravel()
        residual = self._program.residual(basis.T @ gram @ basis, multipliers)
        shares = residual / np.where(norms > 0, norms, np.inf)
        shares[0] = 0
        return self._dual_basis.T @ (alone @ shares).reshape(gram.shape) @ self._dual_basis

    def _shifted(self, gram: Array, multipliers: Array) -> Dual:
        """Until it is positive definite."""
        basis, (least, *_, greatest) = self._program.basis, np.linalg.eigvalsh(gram)
        gram = gram + np.eye(len(gram)) * (max(0, -least) + 1e-12 * (1 + abs(greatest)))
        estimate = self._program.estimate(basis.T @ gram @ basis, multipliers)
        return Dual(
            estimate, multipliers, lambda: np.linalg.qr(np.linalg.cholesky(gram).T @ basis, "r")
        )
