"""Graph formats: round trips with awkward names, and their pitfalls."""

import csv
import io
import random

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from oracle import hitting_times
from samples import (
    DIGRAPHS,
    DL_MATRICES,
    GDF,
    GEXF,
    GML,
    GRAPHML,
    GROUPS,
    METIS,
    MTX,
    PAJEK,
    PARTS,
    PATHS,
    PROJECT,
    RELATIONS,
    TABLE,
    saved,
    zipped,
    zstd,
)

import hitshort

AWKWARD = [
    *[
        "007",
        "7",
        "1234567890123456789",
        "NA",
        "null",
        "C#",
        "New York",
        "#tag",
        "%x",
        "a,b",
        "a;b",
        "a|b",
        "=1+1",
        "'=1+1",
    ],
    *[
        "-5",
        "-x",
        "@me",
        "[red]x[/]",
        "$x^2$",
        "é",
        "北京",
        "<&>",
        "&amp;",
        "O'Neil",
        "{}",
        "source",
        "red",
        "a\tb",
        'say "hi"',
    ],
]


def random_graph(seed, names):
    rng = random.Random(seed)
    graph = nx.connected_watts_strogatz_graph(len(names), 4, 0.5, seed=seed)
    graph = nx.relabel_nodes(graph, dict(enumerate(rng.sample(names, len(names)))))
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 9) for edge in graph.edges}, "weight")
    nx.set_node_attributes(
        graph, {node: "blue" if place % 4 == 0 else "red" for place, node in enumerate(graph)}, "camp"
    )
    return graph


def write_table(separator):
    def save(graph, path):
        with open(path, "w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=separator).writerows(
                [("source", "target", "weight"), *graph.edges(data="weight")]
            )

    return save


def write_metis(graph, path):
    lines = [" ".join(f"{other} {data['weight']}" for other, data in graph[node].items()) for node in sorted(graph)]
    path.write_text("\n".join([f"{len(graph)} {len(graph.edges)} 001", *lines, ""]))


def write_mtx(dense):
    def save(graph, path):
        matrix = nx.to_scipy_sparse_array(graph, sorted(graph))
        with open(path, "wb") as file:
            scipy.io.mmwrite(file, matrix.toarray() if dense else matrix)

    return save


NUMBERS = list(range(1, 21))
WRITERS = {
    **{f"table {separator!r}": (write_table(separator), AWKWARD) for separator in ",\t;|"},
    "edgelist": (nx.write_edgelist, [name for name in AWKWARD if len(name.split()) == 1 and name[0] not in "#%"]),
    "gml": (nx.write_gml, AWKWARD),
    "graphml": (nx.write_graphml, AWKWARD),
    "pajek": (lambda graph, path: nx.write_pajek(nx.Graph(graph.edges(data=True)), path), AWKWARD[:-2]),
    "parquet": (lambda graph, path: nx.to_pandas_edgelist(graph).to_parquet(path), AWKWARD),
    "xlsx": (
        lambda graph, path: path.write_bytes(workbook(nx.to_pandas_edgelist(graph))),
        [name for name in AWKWARD if name[0] != "="],
    ),
    "metis": (write_metis, NUMBERS),
    "mtx": (write_mtx(dense=False), NUMBERS),
    "mtx array": (write_mtx(dense=True), NUMBERS),
}


def workbook(frame):
    frame.to_excel(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.filterwarnings("ignore:.*attribute.*not processed")
@pytest.mark.parametrize("form", WRITERS)
def test_a_graph_comes_back_the_same_from_each_form(tmp_path, form):
    save, names = WRITERS[form]
    for seed in range(5):
        graph, path, parts = random_graph(seed, names), tmp_path / "graph", tmp_path / "parts"
        save(graph, path)
        with open(parts, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(graph.nodes(data="camp"))
        expected = hitshort.bmah(graph, "camp", k=6, weighted=True)
        result = hitshort.bmah(path, parts, k=6, weighted=True, id_column="label" if form == "gml" else None)
        assert result.graph == expected.graph and result.trace[["g", "f"]].equals(expected.trace[["g", "f"]])
        assert result.shortcuts == [(str(red), str(blue)) for red, blue in expected.shortcuts]


@pytest.mark.parametrize("form", ["csv", "tsv", "json", "table"])
@pytest.mark.parametrize("options", [[], ["--raw-ids"]])
def test_names_come_back_whole_through_eval_and_split(run, tmp_path, form, options):
    names = [name for name in [*AWKWARD, "a\nb", "\x1b[2J"] if form != "table" or name.isprintable()]
    nx.write_gml(random_graph(0, names), path := tmp_path / "graph.gml")
    common = [path, "--id-column", "label", *options]
    written = run("bmah", *common, "--group-column", "camp", "-k", 500, "--format", form).stdout
    assert (
        run(
            "eval", *common, "--group-column", "camp", "--shortcuts", "-", "--format", form, stdin=written
        ).stdout.count("\n")
        > 100
    )
    direct = run("bmah", *common, "--group-column", "camp", "-k", 500).stdout
    assert run("eval", *common, "--group-column", "camp", "--shortcuts", "-", stdin=written).stdout == direct
    if form != "json":
        parts = run("split", *common, "--format", form).stdout
        assert run("eval", path, "-", *common[1:], "--strict", stdin=parts).stdout.startswith("step")


@pytest.mark.parametrize(
    ("graph", "parts"),
    [
        (GRAPHML, None),
        (GML, None),
        (PAJEK, "*Vertices 3\n1\n1\n2\n"),
        ("*Vertices 3\n*Arcslist\n1 2\n2 1 3\n", "1\n2\n"),
        ("*Vertices 3\n*Matrix\n0 1 0\n1 0 1\n0 0 0\n", "1\n2\n"),
        (METIS, "0\n0\n1\n1\n"),
        ("3 2 11\n7 2 5\n7 1 5 3 5\n7 2 5\n", "0\n0\n1\n"),
        (MTX, "1 red\n2 red\n3 blue\n"),
        (TABLE, "1\n2\n"),
    ],
)
def test_each_format_gives_the_same_path(write, graph, parts):
    result = hitshort.evaluate(write(graph), parts and write(parts, "parts"), directed=True)
    assert (result.g, result.f) == pytest.approx((3.5, 4))


@pytest.mark.parametrize("form", DIGRAPHS)
def test_each_format_keeps_directions_and_weights(write, form):
    result = hitshort.evaluate(write(DIGRAPHS[form]), write(PARTS, "parts"), directed=True, weighted=True)
    assert (result.g, result.f) == pytest.approx((1.75, 2))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", PATHS)
def test_a_format_that_lists_edges_both_ways_needs_no_repair(write, form, directed):
    result = hitshort.evaluate(write(PATHS[form]), write(PARTS, "parts"), directed=directed, strict=True)
    assert (result.g, result.f) == pytest.approx((3.5, 4))


def test_rows_of_equal_width_may_be_sif(run, write):
    rows = "".join(f"{node} pp {(node + 1) % 9} {(node + 2) % 9} {(node + 4) % 9}\n" for node in range(9))
    assert "--input-format sif" in run("info", write(rows)).stderr
    parts = write("".join(f"{node} {node % 2}\n" for node in range(9)), "parts")
    assert "--input-format sif" in run("eval", write(rows), parts, code=1).stderr
    assert hitshort.info(write(rows), input_format="sif")["graph"]["edges"] == 27


@pytest.mark.parametrize("relation", ["pp,", ""], ids=["sif", "adjacency list"])
def test_a_list_that_widens_late_is_doubted(write, relation):
    rows = "".join(f"n{node},{relation}n{node + 1},,\n" for node in range(300)) + f"n300,{relation}n0,n5,n9\n"
    form = "sif" if relation else "adjlist"
    assert "It can also be read" in " ".join(hitshort.info(write(rows))["notes"])
    assert hitshort.info(write(rows), input_format=form)["graph"]["edges"] == 303


@pytest.mark.parametrize("form", GROUPS)
def test_each_form_of_parts(write, form):
    assert hitshort.evaluate(write("1 2\n2 3\n"), write(GROUPS[form], "parts"), strict=True).g == pytest.approx(3.5)


@pytest.mark.parametrize(
    ("text", "network"),
    [(GEXF, None), (GDF, None), (DIGRAPHS["zip"], None), (PROJECT, "wanted")],
    ids=["gexf", "gdf", "zip", "paj"],
)
def test_a_file_that_holds_its_groups(write, text, network):
    result = hitshort.evaluate(write(text), directed=True, weighted=True, network=network)
    assert result.g == pytest.approx(1.75)


@pytest.mark.parametrize("text", [PROJECT, DL_MATRICES], ids=["pajek", "dl"])
def test_one_of_several_networks_must_be_named(run, write, text):
    files = write(text), write(PARTS, "parts")
    assert "'other', 'wanted' with --network" in run("eval", *files, code=1).stderr
    for network in ("wanted", 2):
        assert run("eval", *files, "--network", network, "--directed", "--weighted").stdout.endswith("1.75,2\n")


def test_objects_are_never_unpickled(write, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (tmp_path / "sprung", "w")

    objects = np.array([Trap()], object)
    for content in (saved(np.save, objects), saved(np.savez, format="csr", shape=[3, 3], data=objects)):
        for files in ([write(content)], [write("1 2\n", "plain"), write(content)]):
            with pytest.raises(hitshort.HitshortError):
                hitshort.info(*files)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("text", "name", "words"),
    [
        (MTX[:-4], "g", ["line 3", "promises 2"]),
        (MTX.replace("3 2\n", "3 4\n").replace("3 3 4", "3 3 2"), "g", ["line 5", "from 1 to 3"]),
        (MTX.replace("3 3 2", "3 4 2"), "g", ["square"]),
        ("4 3\n2\n1 3\n", "g.graph", ["promises 3"]),
        ("3 2\n2\n1 3\n1\n", "g.graph", ["line 3", "list it back"]),
        (GML[:-1], "g", ["cut short"]),
        (GML.replace("target 3", "target 4"), "g", ["line 3", "'4'"]),
        (GML.replace("id 2", "id 1"), "g", ["line 2", "twice"]),
        (GRAPHML[:-3], "g", ["line 5", "XML"]),
        ('<?xml version="1.0"?><svg/>', "g", ["'svg'"]),
        (PAJEK + "*Triangles\n", "g", ["line 9"]),
        (GEXF.replace('target="a"', 'target="z"'), "g", ["line 6", "'z'"]),
        (GEXF[:-9], "g", ["line 6", "XML"]),
        (DIGRAPHS["node-link"][:-9], "g", ["line 1", "cut short"]),
        (DIGRAPHS["node-link"].replace('"target": 2', '"target": 7'), "g", ["item 1", "'7'"]),
        ('{"a": ["b"], "a": ["c"]}', "g", ["'a' has two values"]),
        ('{"title": "x", "year": 2020}', "g", ["no graph", "'title'"]),
        (DIGRAPHS["dimacs"] + "a 3 2 1\n", "g", ["line 2", "promises 5"]),
        (DIGRAPHS["dimacs"].replace("a 3 1", "a 4 1"), "g", ["line 8", "from 1 to 3"]),
        ("p cnf 3 2\n1 -3 0\n2 3 -1 0\n", "g", ["not a graph"]),
        (DIGRAPHS["dl matrix"][:-2], "g", ["promises 9"]),
        (DIGRAPHS["dl matrix"].replace("5", "x"), "g", ["line 4", "'x'"]),
        (DIGRAPHS["dl edges"].replace("3,1", "4,1"), "g", ["line 7", "from 1 to 3"]),
        ("a pp b\nb pp c d\nc pp\n", "g.sif", ["line 3", "no target"]),
        (GDF.replace("2,3,true,3", "2,3,true,3,x"), "g", ["line 9", "5 cells for 4 columns"]),
        (GDF.replace("2,3,true,3", "2"), "g", ["line 9", "lacks its source or its target"]),
        (GDF + GDF, "g", ["needs one line"]),
        (zstd(b"1 2\n" * 100)[:-4], "g", ["cut short"]),
        ("*Vertices 3\n*Edges\n0 1\n1 3\n", "g", ["line 3", "from 1 to 3"]),
        (MTX.replace("%\n3 3 2", "%3 3 4"), "g", ["line 2", "promises 4"]),
        ("1\n0 2\n1 0 1\n0 0 1 0\n1 0 0 1 1\n", "g", ["lower triangle", "diagonal"]),
        (DIGRAPHS["npy"][:-9], "g", ["cut short"]),
        (saved(np.savez, one=np.eye(5), two=np.eye(5)), "g", ["'one', 'two'", "--network"]),
        (zipped(one="1 2\n", two="2 3\n"), "g", ["holds 2 files"]),
        ("// by hand\ndigraph G {\n  a -> b\n  b -> c\n}\n", "g", ["Graphviz DOT", "Export"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_broken_files_get_a_clear_error(run, write, text, name, words):
    message = run("info", write(text, name), code=1).stderr
    assert all(word in message for word in words), message


def test_matrix_market_rows_are_tails(write):
    graph = write("%%MatrixMarket matrix coordinate pattern general\n3 3 4\n1 2\n1 3\n2 3\n3 1\n", "graph.mtx")
    result = hitshort.evaluate(graph, write("1 red\n2 red\n3 blue\n", "parts"), directed=True)
    assert (result.g, result.f) == pytest.approx((1.25, 1.5))


def test_relations_are_merged_unless_one_is_named(run, write):
    files, walk = (write(RELATIONS), write(PARTS, "parts")), {"directed": True, "weighted": True}
    merged = hitshort.evaluate(*files, **walk)
    assert merged.g == pytest.approx(11 / 7) and "'other', 'wanted') were merged; --network" in merged.notes[0]
    assert [hitshort.evaluate(*files, **walk, network=each).g for each in ("wanted", 2)] == pytest.approx([1.75] * 2)
    assert "'other', 'wanted' with --network" in run("eval", *files, "--network", "third", code=1).stderr


@pytest.mark.parametrize(("promised", "passes_strict"), [(3, False), (4, True)])
def test_fewer_edges_than_promised_get_a_note(run, write, promised, passes_strict):
    files = write(f"p edge 3 {promised}\ne 1 2\ne 2 3\n"), write(PARTS, "parts")
    assert f"promises {promised} edges, but 2 follow" in run("eval", *files).stderr
    run("eval", *files, "--strict", code=int(not passes_strict))


def test_one_attribute_is_the_weight_of_every_edge(run, write):
    mixed = GML.replace("source 2 target 3", "source 2 target 3 weight 2").replace("target 2", "target 2 value 9")
    assert "the weight is missing" in run("info", write(mixed), "--weighted", code=1).stderr


def as_rows(matrix):
    return "".join(",".join(map(str, row)) + "\n" for row in matrix).encode()


@pytest.mark.parametrize(
    "save",
    [as_rows, lambda each: saved(np.save, each), lambda each: saved(scipy.io.mmwrite, sp.coo_array(each)), None],
    ids=["text", "npy", "mtx", "in memory"],
)
def test_a_chain_that_is_written_by_columns(write, save):
    chain = np.random.default_rng(0).random((6, 6))
    chain /= chain.sum(axis=1, keepdims=True)
    g = np.linalg.solve(np.eye(4) - chain[:4, :4], np.ones(4)).mean()

    def evaluate(matrix, **options):
        graph, groups = write(save(matrix)) if save else matrix, ["red"] * 4 + ["blue"] * 2
        return hitshort.evaluate(graph, groups, directed=True, weighted=True, keep_loops=True, **options)

    assert "--input-format transposed" in " ".join(evaluate(chain.T).notes)
    for result in (evaluate(chain), evaluate(chain.T, input_format="transposed")):
        assert result.g == pytest.approx(g) and "add up" not in " ".join(result.notes)


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("header", ["", "0,1,2\n", "first,second,third\n"])
def test_rows_of_nearest_neighbours(write, first, header):
    size = 30
    steps = [[1, *random.Random(node).sample(range(2, size), 2)] for node in range(size)]
    rows = (np.arange(size)[:, None] + np.random.default_rng(0).permuted(steps, axis=1)) % size
    graph = nx.DiGraph((node, other) for node, row in enumerate(rows.tolist()) for other in row)
    is_red = np.arange(size) < 20
    g = hitting_times(nx.to_numpy_array(graph, range(size)), ~is_red)[is_red].mean()
    files = write(header.encode() + as_rows(rows + first)), {first + node: is_red[node] for node in range(size)}
    try:
        doubt = " ".join(hitshort.info(*files)["notes"])
    except hitshort.HitshortError as error:  # two other columns fit as well, and the usual two do not
        doubt = str(error)
    assert "the neighbours of each row's own number" in doubt and "--input-format neighbours" in doubt
    assert hitshort.evaluate(*files, directed=True, input_format="neighbours").g == pytest.approx(g)


def test_a_line_of_pajek_may_name_its_own_relation(write):
    lines = '*Vertices 3\n*Edges :1 "near"\n*Edges :2 "far"\n*Edges\n1: 1 2\n2: 1 3\n1: 2 3\n'
    files = write(lines), write(PARTS, "parts")
    assert [hitshort.evaluate(*files, network=each).g for each in ("near", None)] == pytest.approx([3.5, 2])


@pytest.mark.parametrize("first", [0, 1])
def test_rows_of_neighbours_in_which_the_first_and_last_node_are_no_ones_neighbour(write, first):
    rows = np.array([[1, 2], [2, 3], [1, 3], [1, 2], [2, 3]])
    files = write(as_rows(rows + first)), {first + node: node != 3 for node in range(5)}
    for options in ({}, {"count_from": first}):
        result = hitshort.evaluate(*files, directed=True, input_format="neighbours", **options)
        assert result.g == pytest.approx((3 + 2 + 2 + 2) / 4)


def recommendations(size):
    """Lists of up to five, some with one twice, and their g when the first 20 nodes are red."""
    rng = random.Random(size)
    lists = [[(node + 1) % size, *rng.choices(range(size), k=rng.choice([3, 4]))] for node in range(size)]
    lists = [rng.sample(own, len(own)) for own in lists]
    graph = nx.DiGraph((node, other) for node, own in enumerate(lists) for other in own if other != node)
    return lists, hitting_times(nx.to_numpy_array(graph, range(size)), np.arange(size) >= 20)[:20].mean()


@pytest.mark.parametrize("padding", ["", "NA"])
def test_recommendations_in_columns_that_are_filled_up(write, padding):
    lists, g = recommendations(30)
    rows = "".join(",".join(map(str, [node, *own, padding][:6])) + "\n" for node, own in enumerate(lists))
    groups = {node: node < 20 for node in range(30)}
    assert hitshort.evaluate(write("id,f1,f2,f3,f4,f5\n" + rows), groups, directed=True).g == pytest.approx(g)


@pytest.mark.parametrize("header", ["", "video,rank,rec\n"])
def test_ranked_recommendations_are_no_melted_matrix(write, header):
    lists, g = recommendations(40)
    rows = "".join(f"{node},{rank},{(own * 2)[rank]}\n" for node, own in enumerate(lists) for rank in range(5))
    groups = {node: node < 20 for node in range(40)}
    assert hitshort.evaluate(write(header + rows), groups, directed=True).g == pytest.approx(g)


def test_a_melted_matrix_with_two_columns_of_values_names_the_one_taken(write):
    pairs = [(u, v) for u in (1, 2, 3) for v in (1, 2, 3)]
    rows = "".join(f"{u},{v},{int(u * v == 3)},{int(abs(u - v) == 1)}\n" for u, v in pairs)
    files = write("source,target,same_sex,tie\n" + rows), write(PARTS, "parts")
    assert "'same_sex'; --weight-column names another" in " ".join(hitshort.evaluate(*files).notes)
    assert hitshort.evaluate(*files, weight_column="tie").g == pytest.approx(3.5)
