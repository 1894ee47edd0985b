"""--write-graph and --label-column: NetworkX and igraph read what is written, and `eval` finds the same g."""

import json

import igraph
import networkx as nx
import pandas as pd
import pytest
from conftest import sample
from oracle import case_with_traps, random_case

import hitshort

NAMES = ["@ann", "=1+1", 'say "hi"', "a,b", "<b>&amp;", "Zoë 李", "007", "two words", "#tag", "x\ty"]
SUFFIXES = ["csv", "tsv", "graphml", "gml", "gexf", "json"]


def by_networkx(path, directed):
    suffix = path.suffix[1:]
    if suffix == "json":
        return nx.node_link_graph(json.loads(path.read_text()), edges="edges")
    if suffix in ("csv", "tsv"):
        frame = pd.read_csv(path, sep=",\t"[suffix == "tsv"], dtype={"source": str, "target": str})
        frame[["source", "target"]] = frame[["source", "target"]].map(lambda name: name.removeprefix("'"))
        return nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph if directed else nx.Graph)
    return getattr(nx, f"read_{suffix}")(path)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("seed", range(5))
def test_the_graph_comes_back_with_its_g(tmp_path, suffix, seed):
    case = case_with_traps(seed, 14, stop=(0.1, None)[seed % 2], directed=seed != 2) if seed else random_case(0, 14)
    names, directed = [*NAMES, *map(str, range(10, 14))], case.options["directed"]
    graph = nx.from_numpy_array(case.weights, create_using=nx.DiGraph if directed else nx.Graph)
    graph, groups = nx.relabel_nodes(graph, dict(enumerate(names))), dict(zip(names, case.labels, strict=True))
    nx.set_node_attributes(graph, {name: place for place, name in enumerate(names)}, "age")
    nx.set_edge_attributes(graph, "<old>", "kind")
    path = tmp_path / f"after.{suffix}"
    result = hitshort.bmah(graph, groups, k=3, rewire=seed > 2, write_graph=path, **case.options)
    assert hitshort.evaluate(path, groups, **case.options).g == pytest.approx(result.g, rel=1e-12)

    found = by_networkx(path, directed)
    assert found.is_directed() == directed
    for step in result.trace[1:].itertuples():
        assert found.edges[step.red, step.blue]["step"] == step.step
        if seed > 2:
            assert found.edges[step.red, step.blue]["weight"] == graph.edges[step.red, step.old]["weight"]
            assert not found.has_edge(step.red, step.old)
            graph.remove_edge(step.red, step.old)
    for tail, head, weight in graph.edges(data="weight"):
        assert [found.edges[tail, head][key] for key in ("weight", "kind", "step")] == [
            pytest.approx(weight),
            "<old>",
            0,
        ]
    if suffix not in ("csv", "tsv"):
        assert dict(found.nodes(data="age")) == dict(graph.nodes(data="age"))
        assert dict(found.nodes(data="group")) == groups and len(found.edges) == len(graph.edges) + 3
        assert hitshort.evaluate(path, **case.options).g == pytest.approx(result.g, rel=1e-12)


def by_igraph(path, directed):
    """And the attribute in which it keeps the names. It has no reader for GEXF."""
    suffix = path.suffix[1:]
    if suffix == "json":
        document = json.loads(path.read_text())
        return igraph.Graph.DictList(document["nodes"], document["edges"], directed, vertex_name_attr="id"), "id"
    if suffix in ("csv", "tsv"):
        frame = pd.read_csv(path, sep=",\t"[suffix == "tsv"], dtype={"source": str, "target": str})
        return igraph.Graph.DataFrame(frame, directed, use_vids=False), "name"
    return igraph.Graph.Read(path), "label" if suffix == "gml" else "name"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != "gexf"])
@pytest.mark.parametrize("directed", [False, True])
def test_igraph_reads_the_same_graph_as_networkx(tmp_path, suffix, directed):
    names = [name for name in [*NAMES, "r&b", "it's"] if suffix != "gml" or (name.isascii() and name.isprintable())]
    graph = nx.cycle_graph(names, nx.DiGraph if directed else nx.Graph)
    nx.set_edge_attributes(graph, 'r&b "x"', "kind")
    path, options = tmp_path / f"after.{suffix}", {"directed": directed, "shortcut_weight": 2.5, "raw_ids": True}
    result = hitshort.bmah(graph, set(names[:4]), k=2, write_graph=path, **options)
    found, key = by_igraph(path, directed)
    expected = by_networkx(path, directed)
    assert "igraph" not in str(result.notes) and found.is_directed() == directed
    assert sorted(found.vs[key]) == sorted(names) and found.ecount() == len(names) + 2
    for edge in found.es:
        theirs = expected.edges[edge.source_vertex[key], edge.target_vertex[key]]
        assert (edge["step"], edge["weight"]) == (theirs["step"], theirs["weight"])
        assert edge["step"] or edge["kind"] == theirs["kind"] == 'r&b "x"'


def test_a_note_says_when_igraph_would_not_decode_a_name(tmp_path):
    result = hitshort.evaluate([("Zoë", "b"), ("b", "c")], {"Zoë", "b"}, write_graph=tmp_path / "after.gml")
    assert "for igraph, write .graphml" in result.notes[-1]


@pytest.fixture
def titled(write):
    parts = "id,title,camp\n1,=Ann,x\n2,Bob B,x\n3,,y\n4,Di,y\n"
    return write("from,to,calls,step\n1,2,3,a\n2,1,1,b\n2,3,2,c\n3,4,1,d\n"), write(parts, "parts.csv")


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("options", [[], ["--weight-column", "calls"], ["--shortcut-weight", "3"]])
def test_the_columns_of_both_tables_are_kept(run, titled, tmp_path, suffix, options):
    path, shared = tmp_path / f"after.{suffix}", ["--group-column", "camp", "--format", "json", *options]
    output = run("bmah", *titled, "-k", 1, "--write-graph", path, *shared)
    again = run("eval", path, titled[1], *shared, *["--weighted"] * ("Read it with --weighted" in output.stderr))
    assert json.loads(again.stdout)["g"] == pytest.approx(json.loads(output.stdout)["g"])
    found = by_networkx(path, directed=False)
    assert (found.edges["2", "3"]["calls"], found.edges["2", "3"]["step_1"]) == (2, "c")
    assert suffix in ("csv", "tsv") or (found.nodes["2"]["title"], found.nodes["2"]["camp"]) == ("Bob B", "x")


@pytest.mark.parametrize("form", ["csv", "table", "json"])
def test_labels_stand_beside_the_ids_and_the_trace_is_read_back(run, write, titled, form):
    options = "--group-column", "camp", "--label-column", "title"
    expected = run("bmah", *titled, "-k", 2, *options).stdout
    assert expected.startswith("step,red,blue,g,f,red_label,blue_label\n") and expected.splitlines()[1].endswith(",,")
    assert expected.splitlines()[2].endswith(",'=Ann,") and expected.splitlines()[3].endswith(",'=Ann,Di")
    saved = write(run("bmah", *titled, "-k", 2, *options, "--format", form).stdout, "saved")
    assert run("eval", *titled, saved, *options).stdout == expected
    assert run("eval", *titled, "--per-node", *options).stdout == "node,before,after,label\n1,4,4,'=Ann\n2,3,3,Bob B\n"
    assert "'title'" in run("eval", *titled, *options[:3], "name", code=1).stderr


def test_paths_are_checked_before_any_work(run, tmp_path, titled):
    for option, name in (("--write-graph", "x.gml"), ("--report", "x.html")):
        assert "cannot be written" in run("bmah", "absent", "-k", 1, option, tmp_path / "no" / name, code=2).stderr
        assert "must end in" in run("bmah", "absent", "-k", 1, option, tmp_path / "x.doc", code=2).stderr
    assert (
        "same file"
        in run("eval", "absent", "-o", tmp_path / "x.csv", "--write-graph", tmp_path / "x.csv", code=2).stderr
    )
    with pytest.raises(hitshort.HitshortError, match="replace an input"):
        hitshort.evaluate(*titled, group_column="camp").write_graph(titled[1])
    assert "use --write-graph" in run("eval", *sample("karate"), "-o", tmp_path / "x.gml").stderr


@pytest.mark.parametrize(
    ("title", "is_noted"),
    [("length_km", True), ("travelTime", True), ("rank", True), ("times_seen", False), ("strength", False)],
)
def test_a_weight_named_like_a_length_gets_a_note(write, title, is_noted):
    result = hitshort.evaluate(write(f"source,target,{title}\na,b,2\nb,c,1\n"), {"a", "b"}, weighted=True)
    assert any("read as a strength" in note for note in result.notes) == is_noted


def test_a_note_says_which_options_the_written_graph_does_not_need(run, write, tmp_path):
    edges, parts, path = write("b a\nx b\na b\n"), write("a red\nb red\nx blue\n", "parts"), tmp_path / "after.csv"
    ends = "--source-column", 2, "--target-column", 1
    chosen = run("bmah", edges, parts, "--directed", *ends, "-k", 1, "--write-graph", path)
    assert "without --source-column" in chosen.stderr
    assert run("eval", path, parts, "--directed").stdout.split(",")[-2:] == chosen.stdout.split(",")[-2:]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_note_says_when_networkx_would_trip_over_a_key(write, tmp_path, suffix):
    path = tmp_path / f"after.{suffix}"
    result = hitshort.bmah(write("source,target,key\na,b,0\nb,c,0\n"), {"a", "b"}, k=1, write_graph=path)
    assert any("for NetworkX, write .graphml" in note for note in result.notes) == (suffix == "gexf")
    if suffix != "gexf":
        assert by_networkx(path, directed=False).number_of_edges() == 3
