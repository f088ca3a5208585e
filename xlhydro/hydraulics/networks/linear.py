"""The linear system of one Newton step: a weighted graph Laplacian over the nodes whose heads are to be found."""

import numpy as np

from xlhydro.hydraulics.numerics.arrays import Array

# Streets are nearly planar, so reordering leaves a narrow band. Past this width a general sparse solve is quicker.
_WIDEST_BAND = 75


class Laplacian:
    """The ordering is found once; each `solve` brings new weights."""

    def __init__(self, start: Array, end: Array, unknown: Array) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        self._start, self._end, self._nodes = start, end, len(unknown)
        self._inner = np.flatnonzero(unknown[start] & unknown[end])
        first, second = start[self._inner], end[self._inner]
        # The adjacency matrix is built directly, as scipy's own conversion costs as much as a Newton step.
        tails, heads = np.concatenate([first, second]), np.concatenate([second, first]).astype(np.int32)
        starts = np.append(0, np.bincount(tails, minlength=self._nodes).cumsum()).astype(np.int32)
        by_tail = np.argsort(tails * len(tails) + np.arange(len(tails)))
        both_ways = csr_array((np.ones(len(tails)), heads[by_tail], starts), shape=(self._nodes, self._nodes))
        order = reverse_cuthill_mckee(both_ways, symmetric_mode=True)
        self._order = order[unknown[order]].astype(np.intp)
        place = np.zeros(self._nodes, np.intp)
        place[self._order] = np.arange(len(self._order))
        self._column, self._row = np.minimum(place[first], place[second]), np.maximum(place[first], place[second])
        self._width = int((self._row - self._column).max(initial=0)) + 1
        self._in_band = self._column * self._width + self._row - self._column
        self._pattern: tuple[Array, Array, Array, Array] | None = None

    def solve(self, weights: Array, inflow: Array) -> Array:
        """The rise in head at each node that drives `inflow` away through links of these conductances; NaN if none."""
        rise = np.zeros(self._nodes)
        if len(self._order):
            diagonal = np.bincount(self._start, weights, self._nodes) + np.bincount(self._end, weights, self._nodes)
            method = self._banded if self._width <= _WIDEST_BAND else self._sparse
            rise[self._order] = method(diagonal[self._order], -weights[self._inner], inflow[self._order])
        return rise

    def _banded(self, diagonal: Array, off_diagonal: Array, right: Array) -> Array:
        from scipy.linalg.lapack import dpbsv

        band = np.bincount(self._in_band, off_diagonal, len(diagonal) * self._width).astype(float, copy=False)
        band = band.reshape(-1, self._width)
        band[:, 0] = diagonal
        _, solution, failed = dpbsv(band.T, right, lower=1, overwrite_ab=1, overwrite_b=1)
        return np.nan if failed else solution

    def _sparse(self, diagonal: Array, off_diagonal: Array, right: Array) -> Array:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        values, size = np.concatenate([diagonal, off_diagonal, off_diagonal]), len(diagonal)
        first = self._pattern is None
        place, slots, rows, starts = self._pattern or self._pattern_for(np.arange(size))
        matrix = csc_array((np.bincount(slots, values), rows, starts), shape=(size, size))
        ordering = "MMD_AT_PLUS_A" if first else "NATURAL"
        try:
            factors = splu(matrix, ordering, 0, relax=1, panel_size=1, options={"SymmetricMode": True})
        except RuntimeError:
            return np.nan
        if first:
            self._pattern = self._pattern_for(factors.perm_c.astype(np.intp))
        placed = np.empty(size)
        placed[place] = right
        return factors.solve(placed)[place]

    def _pattern_for(self, place: Array) -> tuple[Array, Array, Array, Array]:
        """With each unknown moved to `place`: the slot that each value adds to, and the matrix's rows and columns."""
        size, row, column = len(place), place[self._row], place[self._column]
        keys = np.concatenate([place * (size + 1), row * size + column, column * size + row])
        keys, slots = np.unique(keys, return_inverse=True)
        starts = np.searchsorted(keys, np.arange(size + 1) * size)
        return place, slots, (keys % size).astype(np.int32), starts.astype(np.int32)
