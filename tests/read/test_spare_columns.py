"""Spare columns around the ends, and row numbers before PARTS. No such table is misread without a word."""

import random
import re
import shlex
from collections import Counter
from itertools import accumulate

import networkx as nx
import numpy as np
import pytest
from oracle import hitting_times

import hitshort

SPARE = {
    "counter": lambda rng, rows: range(start := rng.choice([0, 1]), start + rows),
    "code": lambda rng, rows: rng.choices(range(1, rng.choice([2, 3, 4, 6, 8])), k=rows),
    "layer": lambda rng, rows: sorted(rng.choices(range(1, rng.choice([3, 6, 13])), k=rows)),
    "time": lambda rng, rows: accumulate(rng.choices([0, 20, 20], k=rows - 1), initial=1_600_000_000),
    "serial": lambda rng, rows: accumulate(rng.choices([1, 2, 3], k=rows)),
}
SHAPES = [
    lambda size, seed: nx.connected_watts_strogatz_graph(size, 4, 0.5, seed=seed),
    lambda size, seed: nx.barabasi_albert_graph(size, 3, seed=seed),
    lambda size, seed: nx.compose(nx.path_graph(size), nx.gnm_random_graph(size, size * (1 + seed % 3), seed=seed)),
]
TRIALS = 120
DOUBT = re.compile(r"can also be read|only nodes stand")


def random_case(rng):
    """Its edges in some order, its groups, and its g. Sometimes PARTS has nodes that are in no edge."""
    size = rng.choice([20, 34, 60, 150])
    names = list(range(first := rng.choice([0, 1]), first + size + rng.choice([0, 0, 3, size // 2])))
    graph = rng.choice(SHAPES)(size, rng.randrange(10**6))
    graph = nx.relabel_nodes(graph, dict(enumerate(rng.choice([names, rng.sample(names, size)]))))
    edges = rng.choice([sorted(map(sorted, graph.edges)), rng.sample(list(graph.edges), len(graph.edges))])
    reds = set(rng.sample(list(graph), size // 2))
    is_red = np.array([node in reds for node in graph])
    groups = {name: "red" if name in reds else "blue" for name in rng.choice([names, rng.sample(names, len(names))])}
    return edges, groups, hitting_times(nx.to_numpy_array(graph), ~is_red)[is_red].mean()


def table(rng, columns, has_header):
    rows = [list(columns)] * has_header + list(zip(*columns.values(), strict=True))
    separator = rng.choice(",\t ")
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def outcome(write, layout, seed):
    """In `layout`, u and v are the ends, x is a spare column, and # puts row numbers before PARTS."""
    rng = random.Random(f"{layout} {seed}")
    edges, groups, g = random_case(rng)
    columns = {}
    for place, letter in enumerate(layout.rstrip("#")):
        if letter == "x":
            kind = rng.choice(list(SPARE))
            columns[f"{kind}_{'abcde'[place] * 2}"] = list(SPARE[kind](rng, len(edges)))
        else:
            columns["citing" if letter == "u" else "cited"] = [edge[letter == "v"] for edge in edges]
    parts = {"No.": SPARE["counter"](rng, len(groups))} if "#" in layout else {}
    parts |= {"member": groups, "group": groups.values()}
    files = write(table(rng, columns, seed % 2)), write(table(rng, parts, seed // 2 % 2), "parts")
    try:
        result = hitshort.evaluate(*files)
    except hitshort.HitshortError as error:
        assert is_settled(files, str(error), g), (seed, error)
        return "error"
    if result.g == pytest.approx(g, rel=1e-9):
        return "right, with a doubt" if DOUBT.search(" ".join(result.notes)) else "right"
    assert is_settled(files, " ".join(filter(DOUBT.search, result.notes)), g), (seed, result.notes)
    return "another g, and a note that names the right reading"


def is_settled(files, message, g, given=(), depth=2):
    """Whether the options that a message names give g. Each of the two files may need its own."""
    for offered in re.findall(r"\((--[^()]*)\)", message) if depth else []:
        words = shlex.split(offered.replace("--header", "--header yes").replace("--no-header", "--header ''"))
        options = dict(given) | {
            flag[2:].replace("-", "_"): bool(value) if flag == "--header" else value
            for flag, value in zip(words[::2], words[1::2], strict=True)
        }
        try:
            result = hitshort.evaluate(*files, **options)
            if result.g == pytest.approx(g, rel=1e-9):
                return True
            further = " ".join(filter(DOUBT.search, result.notes))
        except hitshort.HitshortError as error:
            further = str(error)
        if is_settled(files, further, g, options, depth - 1):
            return True
    return False


@pytest.mark.parametrize("layout", ["xuv", "uxv", "uvx", "xuvx", "xxuv", "uvxx", "xuxvx", "uv#", "xuvx#"])
def test_a_table_gives_the_right_g_or_names_the_option_that_does(write, layout):
    """`pytest -rP` shows the counts."""
    counts = Counter(outcome(write, layout, seed) for seed in range(TRIALS))
    print(layout, dict(counts))
    if layout in ("uvx", "uvxx"):
        assert counts["right"] + counts["right, with a doubt"] == TRIALS
    elif "#" not in layout:
        assert counts["right"] >= 0.8 * TRIALS


@pytest.mark.parametrize("has_parts", [True, False])
def test_a_plain_weighted_list_raises_no_doubt(write, has_parts):
    for seed in range(TRIALS):
        rng = random.Random(seed)
        edges, groups, _ = random_case(rng)
        weights = rng.choices(range(1, rng.choice([2, 4, 6, 10])), k=len(edges))
        graph = write("".join(f"{u} {v} {weight}\n" for (u, v), weight in zip(edges, weights, strict=True)))
        notes = hitshort.info(graph, groups if has_parts else None)["notes"]
        assert not [note for note in notes if "read" in note and "'0', '1', '2'" not in note], seed
