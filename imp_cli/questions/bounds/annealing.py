"""Local search on arrays, for a quadratic f on two-valued variables that nothing constrains.

In signs s, f is a constant + h·s + ½·sᵀJs: a cut, a spin glass or a QUBO. Several copies start from
random hyperplanes through the relaxation's vectors (Goemans and Williamson, 1995), and are annealed
side by side. Variables that share no term flip at once, since neither changes the other's field.

Floating point only chooses a point. The caller evaluates it exactly.
"""

import numpy as np
from scipy import sparse

from imp_cli.algebra.polynomial import degree
from imp_cli.csp.atoms import values_in
from imp_cli.questions.bounds.centring import Array
from imp_cli.questions.bounds.region import Region
from imp_cli.questions.bounds.rounding import Gaussian

_COPIES = 16
# The temperature falls between these shares of a typical field.
_HOT, _COLD = 0.6, 0.1
_SWEEPS_PER_VARIABLE, _MOST_SWEEPS, _LEAST_SWEEPS = 3, 1000, 20
# All sweeps together read at most so many couplings, where an operation on arrays counts as many.
_MOST_WORK, _WORK_PER_CLASS = 40_000_000, 2000


def suits_annealing(region: Region) -> bool:
    is_binary = all(region.masks[x].bit_count() <= 2 for x in region.variables)
    return is_binary and not region.parts and degree(region.f) == 2


class Annealing:
    def __init__(self, region: Region) -> None:
        self._region = region
        self._random = np.random.default_rng(0)
        variables, place = region.variables, {x: i for i, x in enumerate(region.variables)}
        sizes = {x: region.magnitude((x,)) for x in variables}
        ends = [[float(region.values_of(x)[i] / sizes[x]) for x in variables] for i in (0, -1)]
        # A variable, scaled to [−1, 1], is its middle + its radius·s.
        self._middles, radii = np.mean(ends, axis=0), np.diff(ends, axis=0)[0] / 2
        terms = {
            m: c * sizes[m[0]] * sizes[m[-1]] ** (len(m) - 1) for m, c in region.f.items() if m
        }
        scale, linear = max(max(c, -c) for c in terms.values()), np.zeros(len(variables))
        cells = []
        for monomial, c in terms.items():
            if len(monomial) == 1:
                linear[place[monomial[0]]] = c / scale
            else:
                cells.append((float(c / scale), place[monomial[0]], place[monomial[1]]))
        values, rows, columns = zip(*cells)
        half = sparse.csr_matrix((values, (rows, columns)), (len(variables),) * 2)
        hessian = half + half.T
        self._fields = (radii * (linear + hessian @ self._middles))[:, None]
        across = hessian - sparse.diags(hessian.diagonal())
        self._couplings = (sparse.diags(radii) @ across @ sparse.diags(radii)).tocsr()

    def solution(self, gaussian: Gaussian | None) -> list[int]:
        signs, couplings = self._by_hyperplanes(gaussian), self._couplings
        classes = [(own, couplings[own], self._fields[own]) for own in self._classes()]
        typical = np.sqrt(((couplings.data**2).sum() + (self._fields**2).sum()) / len(signs))
        affordable = _MOST_WORK // (couplings.nnz + len(signs) + _WORK_PER_CLASS * len(classes))
        sweeps = max(
            _LEAST_SWEEPS, min(_SWEEPS_PER_VARIABLE * len(signs), _MOST_SWEEPS, affordable)
        )
        best, least = signs[:, 0], np.inf
        cooling = [typical * np.geomspace(_HOT, _COLD, sweeps), np.zeros(5)]
        # The roundings are first tried cold, since heat may spoil one that is nearly optimal.
        for temperatures in (np.zeros(5), np.concatenate(cooling)):
            for temperature in temperatures:
                allowed = self._random.standard_exponential(signs.shape) * (temperature / 2)
                for own, rows, fields in classes:
                    before = signs[own]
                    flips = before * (rows @ signs + fields) > -allowed[own]
                    signs[own] = np.where(flips, -before, before)
            energies = (signs * (couplings @ signs / 2 + self._fields)).sum(axis=0)
            if energies.min() < least:
                best, least = signs[:, energies.argmin()].copy(), energies.min()
        region = self._region
        chosen = zip(region.variables, (best > 0).tolist())
        return region.solution_with({x: values_in(region.masks[x])[-is_up] for x, is_up in chosen})

    def _by_hyperplanes(self, gaussian: Gaussian | None) -> Array:
        """A column of signs for each copy. Without moments they are uniform."""
        normal = self._random.standard_normal((len(self._middles), _COPIES))
        if gaussian is not None and gaussian.covariances is not None:
            values, vectors = np.linalg.eigh(gaussian.covariances)
            along_one = np.abs(self._random.standard_normal(_COPIES))
            normal = (vectors * np.sqrt(np.maximum(values, 0))) @ normal
            normal += np.outer(gaussian.means - self._middles, along_one)
        return np.where(normal > 0, 1.0, -1.0)

    def _classes(self) -> list[Array]:
        """Of a greedy colouring."""
        starts, neighbours = self._couplings.indptr.tolist(), self._couplings.indices.tolist()
        colours = [-1] * len(self._middles)
        for i in range(len(colours)):
            taken = {colours[j] for j in neighbours[starts[i] : starts[i + 1]]}
            colours[i] = min(set(range(len(taken) + 1)) - taken)
        return [np.flatnonzero(np.equal(colours, c)) for c in range(max(colours) + 1)]
