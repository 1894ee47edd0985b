"""NumPy's .npy and .npz: a sparse matrix of SciPy's, a dense matrix, or an array of edges.

scipy.sparse.save_npz("graph.npz", matrix)
numpy.save("edges.npy", [[0, 1], [1, 2]])
"""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp

from hitshort.model.notes import Notes, examples
from hitshort.model.options import ReadOptions
from hitshort.read import texts
from hitshort.read.files import limits
from hitshort.read.files.origin import Origin
from hitshort.read.files.source import Source
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.namings import by_position, with_names
from hitshort.read.tables import columns
from hitshort.read.tables.arrays import array_columns, only_array, stored_arrays
from hitshort.read.tables.table import Table

USUAL_NAMES = ("edges", "edgeindex", "edgelist", "adj", "adjacency")
NODE_NAMES = ("names", "name", "nodenames", "nodes", "nodelist", "nodeids", "ids")
Arrays = dict[str, Callable[[], Any]]
SMALL = 4  # a square up to this size may also be a few edges, and is left to the layouts of tables


def recognise(source: Source) -> bool:
    return source.container == "numpy"


def read(source: Source, options: ReadOptions, notes: Notes) -> Edges | Table:
    arrays = stored_arrays(source)
    if {"format", "shape", "data"} <= arrays.keys():
        matrix = _sparse(source)
    elif not options.network and (table := _edge_columns(arrays, source.origin)):
        return table
    else:
        matrix = only_array(source, options.network, "--network", USUAL_NAMES)
        is_named = len(arrays) > 1 and columns.find(list(arrays), NODE_NAMES) is not None
        is_square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > (3 if is_named else SMALL)
        if not is_square or matrix.dtype.kind not in "biufc" or options.input_format not in (None, "numpy", "matrix"):
            return Table.of_columns(*array_columns(matrix, source.origin), source.origin)
        matrix = np.nan_to_num(
            matrix.astype(complex if matrix.dtype.kind == "c" else float), posinf=np.inf, neginf=-np.inf
        )
    edges = by_position(matrix_edges(matrix, source.origin, options), 0, options)
    return _with_names(edges, arrays, options) if options.count_from is None else edges


def _edge_columns(arrays: Arrays, origin: Origin) -> Table | None:
    """`savez(file, source=..., target=..., weight=...)`."""
    keys = list(arrays)
    if not (ends := columns.find_ends(keys)):
        return None
    weights = columns.find_weights(keys)
    found = {keys[place]: arrays[keys[place]]() for place in (ends if weights is None else (*ends, weights))}
    if len({array.shape for array in found.values()}) > 1 or any(array.ndim != 1 for array in found.values()):
        raise origin.error(None, f"its arrays {examples(found)} are not columns of one length. Save them so")
    return Table.of_columns([array_columns(array, origin)[0][0] for array in found.values()], list(found), origin)


def _with_names(edges: Edges, arrays: Arrays, options: ReadOptions) -> Edges:
    """An array beside the matrix may name its rows."""
    keys = list(arrays)
    if (place := columns.find(keys, NODE_NAMES)) is None or (array := arrays[keys[place]]()).ndim != 1:
        return edges
    names = array_columns(array, edges.origin)[0][0]
    if len(names) != len(edges.names) or not texts.unique(names) or names.equals(edges.names):
        return edges
    return with_names(edges, keys[place], names, options)


def matrix_edges(matrix: Any, origin: Origin, options: ReadOptions) -> Edges:
    """From a dense or a sparse matrix."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise origin.error(None, f"must be square and real, but is {matrix.dtype} of shape {matrix.shape}")
    entries = sp.coo_array(matrix, dtype=float, copy=True).tocsr()  # which adds up repeats
    entries.eliminate_zeros()
    if options.weighted and not (np.isfinite(entries.data) & (entries.data > 0)).all():
        raise origin.error(None, "has a negative or non-finite weight. Mend it, or leave out --weighted")
    symmetric = not (entries != entries.T).nnz
    entries = (sp.triu(entries) if symmetric else entries).tocoo()
    weights, names = entries.data, texts.from_numbers(np.arange(matrix.shape[0]))
    return Edges(
        origin, names, entries.row, entries.col, weights if options.weighted else None, bool((weights != 1).any()),
        symmetric, lists_nodes=True, facts={"layout": "an adjacency matrix"},
    )  # fmt: skip


def _sparse(source: Source) -> Any:
    arrays = {name: read() for name, read in stored_arrays(source).items()}  # which checks each header
    shape, cells = arrays["shape"], sum(array.size for array in arrays.values())
    del arrays
    if shape.dtype.kind not in "iu" or shape.max(initial=0) > cells + limits.UNLISTED_NODES:
        raise source.origin.error(
            None, f"claims a shape past the limit of {limits.UNLISTED_NODES:,} more nodes than it lists. Mend that"
        )
    try:
        matrix = sp.load_npz(io.BytesIO(source.data))
        if hasattr(matrix, "check_format"):  # SciPy's compiled loops trust the indices
            matrix.check_format(full_check=True)
    except Exception as error:  # it has no class of its own
        raise source.origin.error(None, f"is not a readable sparse matrix ({error}). Save it again") from error
    return matrix
