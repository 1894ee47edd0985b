"""Seeded graphs for the benchmark: python benchmarks/graphs.py KIND NODES FOLDER."""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree


def social(nodes, rng):
    """Two Chung-Lu communities with a heavy tail, five edges a node; one edge in 500 crosses."""
    size, count = nodes // 2, 5 * nodes
    # The i-th node's weight falls as (i + 10)^-0.7, whose integral can be inverted.
    low, high = 10**0.3, (size + 10) ** 0.3
    ends = (rng.uniform(low, high, (count, 2)) ** (1 / 0.3) - 10).astype(np.int64).clip(0, size - 1)
    camps = rng.integers(2, size=count)
    ends[:, 0] += size * camps
    ends[:, 1] += size * (camps ^ (rng.random(count) < 0.002))
    return ends, np.arange(2 * size) < size


def lattice(side, dimensions):
    """Its edges, and which nodes are red: all but a slab of one tenth."""
    index = np.arange(side**dimensions)
    pairs = []
    for stride in side ** np.arange(dimensions):
        inner = index[index // stride % side < side - 1]
        pairs.append(np.column_stack([inner, inner + stride]))
    return np.concatenate(pairs), index % side < 0.9 * side


def road(nodes, rng):
    """A square lattice that has lost three edges in ten."""
    edges, red = lattice(round(nodes**0.5), 2)
    return edges[rng.random(len(edges)) >= 0.3], red


def mesh(nodes, rng):
    return lattice(round(nodes ** (1 / 3)), 3)


def chains(nodes, rng):
    """A social graph, with a fifth of the nodes in red chains of 1,000 that hang from it."""
    edges, red = social(nodes * 4 // 5, rng)
    links = len(red) + np.arange(nodes // 5)
    previous = np.where((links - len(red)) % 1000, links - 1, rng.integers(red.sum(), size=len(links)))
    return np.concatenate([edges, np.column_stack([previous, links])]), np.append(red, np.ones(len(links), bool))


def core_and_mesh(nodes, rng):
    """A social graph, with a fifth of the nodes in a red cubic lattice, one face of which is tied to the red camp."""
    edges, red = social(nodes * 4 // 5, rng)
    side = round((nodes / 5) ** (1 / 3))
    face = len(red) + np.arange(side**2)
    ties = np.column_stack([rng.integers(red.sum(), size=len(face)), face])
    return np.concatenate([edges, ties, len(red) + lattice(side, 3)[0]]), np.append(red, np.ones(side**3, bool))


def communities(nodes, rng):
    """After Lancichinetti, Fortunato and Radicchi: power laws for degrees and sizes, and ends paired at random.

    Each community lets between 0.5% and 30% of its ends out. One in thirty of those may be paired across the camps.
    """
    sizes = power_law(nodes // 10, 12, nodes // 40, 2.0, rng)
    community = np.repeat(np.arange(len(sizes)), sizes)[:nodes]
    red = community % 2 == 0
    ends = np.repeat(np.arange(nodes), power_law(nodes, 5, 1000, 2.7, rng))
    outward = np.exp(rng.uniform(np.log(0.005), np.log(0.3), len(sizes)))[community[ends]]
    draws = rng.random(len(ends))
    # Ends are paired within a pool: their community, their camp, or everyone.
    pool = np.select([draws < outward / 30, draws < outward], [-3, red[ends] - 2], community[ends])
    order = np.argsort(pool + rng.random(len(ends)))[: len(ends) // 2 * 2]
    pairs = order.reshape(-1, 2)
    return shuffled(ends[pairs[pool[pairs[:, 0]] == pool[pairs[:, 1]]]], red, rng)


def power_law(count, low, high, exponent, rng):
    return (rng.uniform(high ** (1 - exponent), low ** (1 - exponent), count) ** (1 / (1 - exponent))).astype(np.int64)


def neighbours(nodes, rng):
    """Each point and its ten nearest, in five dimensions. The points lie in 300 clouds of unequal size and spread."""
    shares = rng.lognormal(size=300)
    cloud = np.repeat(np.arange(300), rng.multinomial(nodes, shares / shares.sum()))
    centres, spreads = rng.uniform(-2, 2, (300, 5)), rng.uniform(0.15, 0.5, (300, 1))
    points = rng.normal(centres[cloud], spreads[cloud])
    nearest = KDTree(points).query(points, range(2, 12), workers=-1)[1]
    edges = np.column_stack([np.arange(nodes).repeat(10), nearest.ravel()])
    return shuffled(edges, points.sum(axis=1) < 0, rng)


def shuffled(edges, red, rng):
    """Numbers that follow the clusters would flatter the cache."""
    old_of = rng.permutation(len(red))
    return np.argsort(old_of)[edges], red[old_of]


def star(nodes, rng):
    """A red hub whose leaves all tie, and a hundred blue leaves."""
    leaves = np.arange(1, nodes + 101)
    return np.column_stack([np.zeros_like(leaves), leaves]), np.arange(nodes + 101) <= nodes


KINDS = {kind.__name__: kind for kind in (social, road, mesh, chains, core_and_mesh, communities, neighbours, star)}


def write(kind, nodes, folder):
    """The largest component, without loops or repeats, in random order and with random directions."""
    rng = np.random.default_rng(1)
    edges, red = KINDS[kind](nodes, rng)
    upper = sp.triu(sp.csr_array((np.ones(len(edges), bool), np.sort(edges).T), (len(red),) * 2), 1).tocoo()
    component = connected_components(upper, directed=False)[1]
    kept = component == np.bincount(component).argmax()
    edges = np.column_stack([upper.row, upper.col])[rng.permutation(np.flatnonzero(kept[upper.row]))]
    edges = np.where(rng.random((len(edges), 1)) < 0.5, edges, edges[:, ::-1])
    folder.mkdir(parents=True, exist_ok=True)
    tables = {"parts": [np.flatnonzero(kept), np.where(red[kept], "red", "blue")], "edges": list(edges.T)}
    for name, columns in tables.items():
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns, names=["a", "b"]), folder / "unfinished", options)
        (folder / "unfinished").replace(folder / f"{name}.tsv")


if __name__ == "__main__":
    write(sys.argv[1], int(sys.argv[2]), Path(sys.argv[3]))
