"""A graph saved by a common library gives the right g. If it is ambiguous, one of the options in the error does."""

import json
import random
import re
import shlex

import networkx as nx
import numpy as np
import pytest
import writers
from click.testing import CliRunner
from oracle import hitting_times

import hitshort
from hitshort.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:.*attribute.*not processed")

NAMES = {
    "from 0": lambda size, _: list(range(size)),
    "from 1": lambda size, _: list(range(1, size + 1)),
    "numbers": lambda size, rng: rng.sample(range(3 * size), size),
    "long numbers": lambda size, rng: rng.sample(range(10**5, 10**9), size),
    "words": lambda size, rng: [f"{rng.choice('bdfgklmt')}{rng.choice('aeiou')}{place}x" for place in range(size)],
}
FORMS = {
    **{form: (save, list(NAMES), True) for form, save in writers.NAMED.items()},
    **{form: (save, list(NAMES), False) for form, save in writers.UNWEIGHTED.items()},
    **{form: (save, list(NAMES)[:4], True) for form, save in writers.NUMERIC.items()},
    **{form: (save, list(NAMES)[:2], True) for form, save in writers.POSITIONAL.items()},
}
TRIALS = 12
# The seeds that give two graphs which fit about as well, by the form of EDGES and of PARTS. No other may be refused.
AMBIGUOUS = {
    ("csv index no header", "csv"): [3],
    ("csv default header", "csv"): [4, 8],
    ("tsv default header", "csv"): [6],
    ("json matrix", "csv"): [0, 4, 7],
    ("csv neighbours", "csv"): [0, 3, 6],
    ("csv friends", "csv"): [0, 1, 8, 9],
    ("csv", "csv row numbers"): [4, 10],
}


def random_graph(rng, naming, weighted=False, directed=False):
    """Strongly connected, with its nodes and its edges in no order; its groups; and its g."""
    size = rng.choice([5, 6, 8, 12, 20, 34])
    names = NAMES[naming](size, rng)
    rng.shuffle(names)
    edges = list(zip(names, names[1:] + names[:1], strict=True))
    if not directed and rng.random() < 0.5:
        edges = [(name, rng.choice(names[:place])) for place, name in enumerate(names) if place]
    edges += [rng.sample(names, 2) for _ in range(rng.randint(0, 2 * size))]
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_edges_from(rng.sample(edges, len(edges)))
    if weighted:
        nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "weight")
    reds = set(rng.sample(names, rng.randint(2, size - 2)))
    groups = {name: "red" if name in reds else "blue" for name in (sorted(names) if rng.random() < 0.5 else names)}
    is_red = np.array([node in reds for node in graph])
    return graph, groups, hitting_times(nx.to_numpy_array(graph), ~is_red)[is_red].mean()


def g_with(files, flags):
    result = CliRunner().invoke(main, ["eval", *files, *flags, "--format", "json"])
    assert result.exit_code == 0, (flags, result.stderr)
    return json.loads(result.stdout)["g"]


def is_read(folder, seed, form, parts_form):
    """False if it is refused."""
    rng, (save, namings, keeps_weights) = random.Random(f"{form} {parts_form} {seed}"), FORMS[form]
    options = {"weighted": keeps_weights and rng.random() < 0.3, "directed": rng.random() < 0.25}
    graph, groups, g = random_graph(rng, rng.choice(namings), **options)
    save(graph, folder / "graph")
    writers.PARTS[parts_form](groups, folder / "parts")
    files = str(folder / "graph"), str(folder / "parts")
    try:
        result = hitshort.evaluate(*files, **options)
    except hitshort.HitshortError as error:
        flags = [f"--{name}" for name, is_set in options.items() if is_set]
        offered = [g_with(files, flags + shlex.split(each)) for each in re.findall(r"\((--[^)]*)\)", str(error))]
        assert pytest.approx(g, rel=1e-9) in offered, (seed, options, error)
        return False
    assert result.g == pytest.approx(g, rel=1e-9), (seed, options, result.notes)
    if seed % 3 == 0:
        pins = hitshort.info(*files, **options)["options"]
        assert g_with(files, pins) == pytest.approx(g, rel=1e-9), (seed, options)
    return True


@pytest.mark.parametrize(
    "forms", sorted({(form, "csv") for form in FORMS} | {("csv", form) for form in writers.PARTS}), ids=str
)
def test_each_way_to_save_a_graph_and_its_groups(tmp_path, forms):
    refused = [seed for seed in range(TRIALS) if not is_read(tmp_path, seed, *forms)]
    assert refused == AMBIGUOUS.get(forms, [])


@pytest.mark.parametrize("form", writers.REFUSED)
def test_a_format_that_is_not_read_is_named(tmp_path, form):
    graph = random_graph(random.Random(form), "from 0")[0]
    writers.REFUSED[form](graph, tmp_path / "graph")
    with pytest.raises(hitshort.HitshortError, match=r"graph(, line 1)?: is .*\. Export it as"):
        hitshort.info(tmp_path / "graph")
