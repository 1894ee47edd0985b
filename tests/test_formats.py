"""Graph formats: round trips with awkward names, their pitfalls, fuzzing, and the limits."""

import csv
import gzip
import io
import random
import tracemalloc
from contextlib import suppress

import networkx as nx
import pandas as pd
import pytest
import scipy.io

import hitshort
from hitshort.read.files import limits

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


GRAPHML = """<?xml version="1.0"?><g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
<g:key id="d0" for="node" attr.name="side"><g:default>red</g:default></g:key>
<g:key id="d1" for="edge" attr.name="weight"><g:default>1</g:default></g:key>
<g:graph edgedefault="directed"><g:edge source="1" target="2" directed="false"/><g:edge source="2" target="3"/>
<g:node id="1"/><g:node id="2"/><g:node id="3"><g:data key="d0">blue</g:data></g:node></g:graph></g:graphml>"""
GML = """Creator "x [" # a comment
graph [ directed 1 node [ id 1 side "red" graphics [ x 1.5 ] ] node [ id 2 side "red" ] node [ id 3 side "blue" ]
edge [ source 1 target 2 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ] ]"""
PAJEK = '*Network x\n*Vertices 3\n1 "1"\n3 "3" 0.5 0.5\n*Edges\n1 2\n*Arcs\n2 3 1 c Blue\n'
METIS = "% a comment\n4 2\n2\n1 3\n% another\n2\n\n"
MTX = "%MatrixMarket matrix coordinate pattern symmetric\n%\n3 3 2\n2 1\n3 2\n"
TABLE = 'sep=;\n# note\nsource;target;weight\n1;"2";1,5\n2;1;1,5\n2;3;2\n'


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
    ],
)
def test_broken_files_get_a_clear_error(run, write, text, name, words):
    message = run("info", write(text, name), code=1).stderr
    assert all(word in message for word in words), message


def mutate(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        pieces = [
            b"",
            b"\n",
            b'"',
            b"[",
            b"]",
            b"<",
            b"-1",
            b"0",
            b"9" * 25,
            b" ",
            b",",
            b"*",
            b"#",
            b"{",
            b"\xff",
            b"\0",
            b"\t",
        ]
        data[at : at + rng.choice([0, 0, 1, 3, 20])] = rng.choice([*pieces, data[rng.randrange(at + 1) : at]])
    return bytes(data)


@pytest.mark.parametrize(
    ("role", "text"),
    [
        *[
            ("graph", text)
            for text in (GRAPHML, GML, PAJEK, METIS, MTX, TABLE, "1 2 {'weight': 1}\n2 3 {'weight': 2}\n")
        ],
        *[
            ("groups", text)
            for text in ("id,x,group\n1,a,red\n2,b,red\n3,c,blue\n", "*Vertices 3\n1\n1\n2\n", "1 r\n2 r\n3 b\n")
        ],
        *[
            ("shortcuts", text)
            for text in ('{"shortcuts": [["1", "3"]]}', "step,red,blue,g,f\n0,,,1,1\n1,1,3,1,1\n", "3 1\n")
        ],
    ],
    ids=lambda value: value[:12],
)
def test_fuzzed_input_gives_a_result_or_a_clear_error(write, role, text):
    rng, answered = random.Random(0), 0
    files = {"graph": write("1 2 1\n2 3 1\n", "graph"), "groups": write("1 red\n2 red\n3 blue\n", "groups")}
    for trial in range(200):
        files[role] = write(mutate(text.encode(), rng), "fuzzed.graph" if text is METIS else "fuzzed")
        with suppress(hitshort.HitshortError):
            result = hitshort.evaluate(**files, weighted=trial % 3 == 0, directed=trial % 2 == 0, unlabelled="drop")
            assert 1 <= result.g <= result.f
            answered += 1
    assert 0 < answered < 200


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (b"a," * 3_000_000, "longer than the limit"),
        (gzip.compress(b"1 2\n" * 20_000_000, 9), "limit of"),
        (b"graph [" + b"a [" * 100_000, "nested"),
        (b"<graphml>" + b"<a>" * 100_000, "nested"),
        (b'<!DOCTYPE graphml [<!ENTITY a "aaaa">]><graphml>&a;</graphml>', "entities"),
        (b"%%MatrixMarket matrix coordinate pattern general\n9000000000 9000000000 1\n1 2\n", "claims"),
        (b"*Vertices 9000000000\n*Edges\n1 2\n", "claims"),
        (b"9000000000 1\n2\n1\n\n", "claims"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_limits_are_refused_in_bounded_memory(write, monkeypatch, content, word):
    monkeypatch.setattr(limits, "LINE_BYTES", 2**20)
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 2**20)
    path, read = write(content, "big.graph"), hitshort.info
    tracemalloc.start()
    try:
        with pytest.raises(hitshort.HitshortError, match=word):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 40 * 2**20
    finally:
        tracemalloc.stop()


def test_deep_json_and_swollen_parquet_are_refused(write, tmp_path, monkeypatch):
    with pytest.raises(hitshort.HitshortError, match="nested"):
        hitshort.evaluate(write(GML), shortcuts=write("[" * 100_000, "deep.json"))
    monkeypatch.setattr(limits, "FREE_EXPANSION_BYTES", 2**20)
    pd.DataFrame({"source": 1, "target": 2}, index=range(2_000_000)).to_parquet(tmp_path / "swollen", index=False)
    with pytest.raises(hitshort.HitshortError, match="limit"):
        hitshort.info(tmp_path / "swollen")
