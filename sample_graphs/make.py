"""Write the sample graphs: python sample_graphs/make.py. Needs NetworkX, for the karate club."""

from itertools import combinations, pairwise
from pathlib import Path

import networkx as nx
import numpy as np


def karate():
    graph = nx.karate_club_graph()
    red = {node + 1 for node, club in graph.nodes(data="club") if club == "Mr. Hi"}
    return [(u + 1, v + 1) for u, v in graph.edges], red


def polarised():
    """Two camps of 1,500, each five communities grown by preferential attachment."""
    rng, size, edges = np.random.default_rng(7), 300, set()
    for first in range(0, 10 * size, size):
        ends = [first]
        for node in range(first + 1, first + size):
            for other in sorted({ends[at] for at in rng.integers(len(ends), size=rng.integers(1, 4))}):
                edges.add((other, node))
                ends += other, node
    for camp in (0, 5 * size):
        # The later a community, the fewer its ties to the earlier ones.
        for community, ties in enumerate((60, 30, 12, 5), 1):
            for _ in range(ties):
                edges.add((camp + rng.integers(community * size), camp + community * size + rng.integers(size)))
    edges |= {(rng.integers(2 * size), 5 * size + rng.integers(2 * size)) for _ in range(25)}
    return sorted(edges), set(range(5 * size))


def path5():
    return list(pairwise(range(1, 6))), {1, 2, 4, 5}


def star_lollipop():
    """The paper's tight example at n = 1296, whose fourth root is 6."""
    leaves, stick, clique = range(1, 1296), range(1296, 1302), range(1302, 1308)
    edges = [*((0, leaf) for leaf in leaves), *pairwise([0, *stick, clique[0]]), *combinations(clique, 2)]
    return edges, set(range(1, 1308))


def similarities():
    """Of 300 videos in a plane of topics, each to its 40 nearest. The first 100 lie in four tight clusters."""
    rng = np.random.default_rng(3)
    points = np.vstack([np.repeat(rng.uniform(-1, 1, (4, 2)), 25, axis=0), rng.uniform(-1.5, 1.5, (200, 2))])
    points[:100] += rng.normal(0, 0.1, (100, 2))
    scores = np.exp(-np.linalg.norm(points[:, None] - points, axis=2))
    return [(u, v, scores[u, v]) for u in range(300) for v in np.argsort(-scores[u])[1:41]]


def videos():
    return [(u, v) for at, (u, v, _) in enumerate(similarities()) if at % 40 < 5], set(range(100))


for make in (karate, polarised, path5, star_lollipop, videos):
    edges, red = make()
    folder = Path(__file__).parent / make.__name__.replace("_", "-")
    folder.mkdir(exist_ok=True)
    (folder / "edges.tsv").write_text("".join(f"{u}\t{v}\n" for u, v in edges))
    nodes = sorted({node for edge in edges for node in edge})
    (folder / "parts.tsv").write_text("".join(f"{node}\t{'red' if node in red else 'blue'}\n" for node in nodes))
rows = (f"{u}\t{v}\t{score:.4f}\n" for u, v, score in similarities() if u < 100)
(Path(__file__).parent / "videos" / "scores.tsv").write_text("".join(rows))
topics = ["Flat earth", "Miracle cures", "Moon hoax", "Secret cabals", *["Cooking", "Music", "Science", "Sport"] * 2]
rows = (f"{v},{topics[v // 25]} {v % 25 + 1},{'red' if v < 100 else 'blue'},{topics[v // 25]}\n" for v in range(300))
(Path(__file__).parent / "videos" / "titles.csv").write_text("id,title,group,topic\n" + "".join(rows))
