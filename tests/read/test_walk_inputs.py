"""Start weights and costs, from each kind of source. With those here h is 22 and 12, and g is 14.5."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import hitshort

ARCS = [("a", "b"), ("b", "a"), ("b", "c")]
GROUPS = {"a": "red", "b": "red", "c": "blue"}
STARTS, COSTS = {"a": 1, "b": 3}, {"a": 10, "b": 1}


@pytest.fixture
def files(write):
    return write("a b\nb a\nb c\n"), write("a red\nb red\nc blue\n", "parts"), "--directed"


def figures(result):
    document = json.loads(result.stdout)
    return document["g"], document["f"]


@pytest.mark.parametrize(
    ("options", "g", "f"),
    [({}, 3.5, 4), ({"cost": COSTS}, 17, 22), ({"start": STARTS}, 3.25, 4), ({"start": "degree"}, 10 / 3, 4)],
)
def test_the_example(options, g, f):
    result = hitshort.evaluate(ARCS, GROUPS, directed=True, **options)
    assert (result.g, result.f) == pytest.approx((g, f))


@pytest.mark.parametrize(
    "text",
    [
        "a 10\nb 1\n", "node,0\na,10\nb,1\n",
        "node,minutes\na,10\nb,1\nc,\n", ",0\na,10\nb,1\n", ",id,cost\n0,a,10\n1,b,1\n",
        '"x"\n"a" 10\n"b" 1\n', "minutes,node\n10,a\n1,b\n",
        "minutes,video\n10,a\n1,b\n", "10 a\n1 b\n", '"video" "x"\n"1" "a" 10\n"2" "b" 1\n', "a;10,0\r\nb;1,000\r\n",
        "# costs\nb\t1e0\na\t1e1\nc\t-1\n", '{"a": 10, "b": 1.0}',
    ],
)  # fmt: skip
def test_files_as_people_save_them(run, write, files, text):
    options = "--cost", write(text, "costs"), "--start", "-", "--format", "json"
    result = run("eval", *files, *options, stdin="a,1\nb,3\n")
    assert figures(result) == pytest.approx((14.5, 22)) and "not in the graph" not in result.stderr


@pytest.mark.parametrize(
    ("parts", "start", "cost"),
    [
        ("id,views,Minutes,kind\na,1,10,x\nb,3,1,x\nc,n/a,,y\n", "views", "minutes"),
        ("a,x,1,10\nb,x,3,1\nc,y,1,1\n", 3, 4),
        ("views;min;name;kind\n1;10,0;a;x\n3;1,000;b;x\n1;1;c;y\n", 1, "min"),
    ],
)
def test_columns_of_parts(run, write, files, parts, start, cost):
    options = "--red", "x", "--start-column", start, "--cost-column", cost, "--directed", "--format", "json"
    result = run("eval", files[0], write(parts, "parts"), *options)
    assert figures(result) == pytest.approx((14.5, 22)) and f"weighted by '{start}'" in result.stderr


def test_attributes_and_objects(tmp_path):
    graph = nx.DiGraph()
    graph.add_nodes_from("cba")
    graph.add_edges_from(ARCS)
    for name, values in (("group", GROUPS), ("views", STARTS), ("minutes", COSTS)):
        nx.set_node_attributes(graph, values, name)
    nx.write_graphml(graph, tmp_path / "graph.graphml")
    for source, options in [
        (graph, {"start_column": "views", "cost_column": "minutes"}),
        (tmp_path / "graph.graphml", {"start_column": "views", "cost_column": "minutes"}),
        (graph, {"start": np.array([np.nan, 3, 1]), "cost": [None, 1, 10]}),
        (graph, {"start": list(STARTS.items()), "cost": pd.DataFrame({"x": [10, 1], "node": ["a", "b"]})}),
        (graph, {"start": pd.Series(STARTS), "cost": pd.DataFrame(COSTS.items())}),
    ]:
        assert hitshort.evaluate(source, directed=True, **options).g == pytest.approx(14.5)


def test_an_array_goes_by_the_nodes_numbers_where_they_have_no_order():
    arcs = [(1, 0), (0, 1), (1, 2)]
    assert hitshort.evaluate(arcs, {0, 1}, directed=True, cost=[10, 1, 0], start=[1, 3, 0]).g == pytest.approx(14.5)
    for graph, groups, cost, cause in ((ARCS, GROUPS, [1, 1, 1], "no order"), (arcs, {0, 1}, [1, 1], "each of the 3")):
        with pytest.raises(hitshort.HitshortError, match=cause):
            hitshort.evaluate(graph, groups, cost=cost)


@pytest.mark.parametrize(
    ("option", "rows", "cause"),
    [
        ("start", "a,1\nb,-2", "line 3: for the node 'b', the start weight '-2' is not a finite"),
        ("start", "a,inf\nb,2", "line 2: for the node 'a', the start weight 'inf'"),
        ("start", "a,0\nb,0\nc,5", "line 2: every red node's start weight is 0"),
        ("cost", "a,1\nb,nan", "line 3: for the node 'b', the cost 'nan'"),
        ("cost", "a,1\nb,1e999", "line 3: for the node 'b', the cost '1e999'"),
        ("cost", "a,1\nb,1e200", "line 3: the largest cost, 1e+200, must be between"),
        ("cost", "a,1\nb,1\na,2", "line 4: the node 'a' has another cost"),
        ("cost", "a,1\nb,", "line 3: the cost is missing for 1 node ('b')"),
    ],
)
def test_a_bad_value_is_refused_with_its_line(run, write, files, option, rows, cause):
    assert f"values, {cause}" in run("eval", *files, f"--{option}", write(f"id,x\n{rows}\n", "values"), code=1).stderr
    lines = (f"{row},{GROUPS[row[0]]}\n" for row in [*rows.split(), "c,5"])
    parts = write("id,x,group\n" + "".join(lines), "parts")
    assert f"parts, {cause}" in run("eval", files[0], parts, f"--{option}-column", "x", code=1).stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,1\n", "costs: the cost is missing for 1 node ('b')"),
        ("a,1\nb,1\na,2\n", "line 3: the node 'a' has another cost"),
        ("x,1\ny,2\n", "line 1: has only 2 rows for nodes not in the graph"),
        ("id,views,minutes\na,1,1\nb,1,1\n", "has 3 columns"),
        ("a\nb\n", "needs two cells a row"),
    ],
)
def test_a_file_that_cannot_serve(run, write, files, text, cause):
    assert cause in run("eval", *files, "--cost", write(text, "costs"), code=1).stderr


def test_a_missing_start_weight_is_a_repair(run, write, files):
    options = "--start", write("a,NA\nb,2\n", "starts"), "--format", "json"
    result = run("eval", *files, *options)
    assert figures(result) == (3, 4) and "line 1: 1 red node without a start weight ('a'): taken as 0" in result.stderr
    run("eval", *files, *options, "--strict", code=1)


def test_stranded_weights_count_for_reach_alone():
    arcs, groups = [*ARCS, ("s", "t"), ("t", "s")], GROUPS | {"s": "red", "t": "red"}
    result = hitshort.evaluate(arcs, groups, directed=True, start=STARTS | {"s": 12})
    assert (result.g, result.reach["before"]) == pytest.approx((3.25, 0.25))
    with pytest.raises(hitshort.HitshortError, match="stranded. Use --stop"):
        hitshort.evaluate(arcs, groups, directed=True, start={"s": 1})


def test_what_does_not_go_together(run, write, files):
    costs = write("a 10\nb 1\n", "costs")
    for command, *options, words in [
        ("eval", "--start", "degree", "--start-column", "x", "not both"),
        ("eval", "--estimate", "--cost", costs, "--estimate counts only steps"),
        ("eval", "--estimate", "--start", "degree", "--start-share", 0.5, "does not go with --start"),
        ("eval", "--cost", costs, "-o", costs, "would replace an input"),
        ("bmah", "-k", 1, "--method", "rov", "--start", "degree", "method rov weighs all red nodes alike"),
        ("bmah", "-k", 1, "--method", "greedy-plus", "--cost", costs, "method greedy-plus counts only steps"),
        ("bmmh", "-k", 1, "--method", "asymm", "--cost-column", "x", "--cost-column. These do: minimax, via-bmah"),
        ("compare", "-k", 1, "--methods", "greedy,rcn", "--cost", costs, "method rcn"),
        ("bmah", "-k", 1, "--max-per-node", 0, "at least 1"),
    ]:
        assert words in run(command, *files, *options, code=2).stderr
    told = run("compare", *files, "-k", 1, "--start", "degree", "--cost", costs).stderr
    assert "skipped republik, rcn, rwcn, rov, asymm" in told and "skipped greedy-plus: it counts only steps" in told


def test_values_that_are_also_nodes(run, write, tmp_path):
    """The path 0 - 1 - 2 - 3 - 4 has h = 16, 15, 12, 7."""
    files, views = (write("0 1\n1 2\n2 3\n3 4\n"), write("0\n1\n2\n3\n", "reds")), {0: 3, 2: 0, 1: 2, 3: 1}
    pd.Series(views, name="views").rename_axis("video").to_frame().to_parquet(tmp_path / "views")
    indexed = hitshort.evaluate(*files, start=tmp_path / "views", strict=True)
    assert indexed.g == pytest.approx(85 / 6) and "both columns" not in " ".join(indexed.notes)
    rows = "".join(f"{count},{node}\n" for node, count in views.items())
    assert "both columns could name the nodes" in run("eval", *files, "--start", write(rows, "starts")).stderr
    assert hitshort.evaluate(*files, start=write("views,node\n" + rows, "starts")).g == pytest.approx(85 / 6)
    parts = write("views,video,group\n" + rows.replace("\n", ",red\n") + "4,4,blue\n", "parts")
    assert hitshort.evaluate(files[0], parts, start_column="views").g == pytest.approx(85 / 6)


@pytest.mark.parametrize(
    ("rows", "is_doubted"),
    [("a;1.250\nb;3.125", True), ("a,1.200\nb,850", True), ("a,1.250\nb,3.125", False), ("a;1.25\nb;3.125", False)],
)
def test_points_that_may_mark_thousands_get_a_note(run, write, files, rows, is_doubted):
    assert ("may mark thousands" in run("eval", *files, "--start", write(rows, "starts")).stderr) == is_doubted


def test_an_attribute_is_blamed_by_line_and_kept_however_rare(run, write):
    nodes = "".join(f'node [ id {node} group "{"red" if node else "blue"}" ]\n' for node in range(30))
    edges = "".join(f"edge [ source {node} target {node + 1} ]\n" for node in range(29))
    text = f"graph [\n{nodes}{edges}]".replace("id 1 ", "id 1 views 5 ")
    assert hitshort.evaluate(write(text), start_column="views").g == pytest.approx(57)
    told = run("eval", write(text.replace("views 5", "views -5")), "--start-column", "views", code=1).stderr
    assert "line 3: for the node '1'" in told
