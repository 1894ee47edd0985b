"""A sparse product that stays in the cache and uses several cores.

On a large social graph a CSR product waits for memory at almost every entry. So the rows are cut into
tiles whose part of the result fits the cache, and each tile's entries are sorted by column, which reads
the vector in order. Threads take bands of rows. A row's terms are added in the same order for any number
of bands, so `--jobs` cannot change a result.
"""

from __future__ import annotations

import os
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from hitshort.arrays import Floats, Ints, Sparse, csr, entry_rows, renumbering

TILE_ROWS = 2**17  # half a megabyte in single precision
ENTRIES_PER_THREAD = 200_000


class Tiles:
    """A square pattern, with its entries in tile order. `order` gives each one's place in the CSR matrix."""

    def __init__(self, pattern: Sparse, jobs: int) -> None:
        self.size = pattern.shape[0]
        count = max(1, min(jobs, pattern.nnz // ENTRIES_PER_THREAD))
        work = pattern.indptr + 2 * np.arange(self.size + 1)  # a row costs about as much as two entries
        cuts = [0, *work.searchsorted(work[-1] * np.arange(1, count) // count).tolist(), self.size]
        self._bands = [(slice(*rows), slice(*pattern.indptr[list(rows)])) for rows in pairwise(cuts)]
        edges, tiles = sorted({*cuts, *range(0, self.size, TILE_ROWS)}), []
        for top, bottom in pairwise(edges) if self.size else [(0, 0)]:
            indptr = pattern.indptr[top : bottom + 1]
            places = np.arange(indptr[0], indptr[-1], dtype=indptr.dtype)
            tile = csr(places, pattern.indices[indptr[0] : indptr[-1]], indptr - indptr[0], self.size).tocsc()
            tiles.append((tile.data, tile.indices + np.int32(top), entry_rows(tile.T)))
        self.order, self.rows, self.columns = map(np.concatenate, zip(*tiles, strict=True))
        self._band_rows = [self.rows[entries] - np.int32(rows.start) for rows, entries in self._bands]

    def matrix(self, values: Floats) -> TiledMatrix:
        """On these very values, in tile order, so that changes to them show."""
        bands = []
        for (rows, entries), band_rows in zip(self._bands, self._band_rows, strict=True):
            band = sp.coo_array((rows.stop - rows.start, self.size), dtype=values.dtype)
            band.data, band.coords = values[entries], (band_rows, self.columns[entries])
            bands.append((rows, band))
        return TiledMatrix(values, bands)


class Layout:
    """The core's entries in tile order, for the matrix and, on a digraph, for its transpose.

    A digraph's pattern has both directions of every arc. Those that have no weight in the first matrix must have
    none in a later one, and are left out.
    """

    def __init__(self, pattern: Sparse, symmetric: bool, jobs: int) -> None:
        self.pattern, self.symmetric, self._jobs = pattern, symmetric, jobs
        self.tiles: list[Tiles] = []
        self.sources: list[Ints] = []  # for each place in the tiles, the entry of the pattern whose weight it has
        self.places: list[Ints] = []  # and for each entry of the pattern, its place in the tiles, or -1

    def prepare(self, weights: Floats) -> None:
        if self.tiles:
            return
        pattern, entries = self.pattern, np.arange(self.pattern.nnz, dtype=self.pattern.indices.dtype)
        directions = [entries]
        if not self.symmetric:
            directions.append(renumbering(pattern.data, int(pattern.data.max(initial=0)) + 1)[pattern.data ^ 1])
        for sources in directions:
            kept = entries if self.symmetric else entries[weights[sources] > 0]
            own = (
                pattern
                if self.symmetric
                else csr(kept, pattern.indices[kept], kept.searchsorted(pattern.indptr), pattern.shape[1])
            )
            self.tiles.append(Tiles(own, self._jobs))
            in_order = self.tiles[-1].order if self.symmetric else kept[self.tiles[-1].order]
            self.sources.append(in_order if self.symmetric else sources[in_order])
            self.places.append(renumbering(in_order, pattern.nnz))


class TiledMatrix:
    def __init__(self, values: Floats, bands: list[tuple[slice, sp.coo_array]]) -> None:
        self.values, self._bands = values, bands

    def times(self, vector: Floats, subtracted_from: Floats | None = None) -> Floats:
        """The product with this matrix, or with diag(subtracted_from) less this matrix."""
        result = np.empty_like(vector)

        def multiply(rows: slice, band: sp.coo_array) -> None:
            if subtracted_from is None:
                result[rows] = band @ vector
            else:
                np.subtract(subtracted_from[rows] * vector[rows], band @ vector, out=result[rows])

        mine, *others = self._bands
        # A copy of the context carries NumPy's error settings to the other threads.
        running = [_pool(len(others)).submit(copy_context().run, multiply, *band) for band in others]
        multiply(*mine)
        for future in running:
            future.result()
        return result


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)  # a child has the pools, but not their threads
