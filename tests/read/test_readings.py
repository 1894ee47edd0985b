"""The choice among readings: the options that settle it, and what the user is told."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from oracle import hitting_times
from samples import DIGRAPHS, GML, METIS, PARTS

import hitshort


@pytest.fixture
def karate(tmp_path, write):
    """NetworkX numbers the nodes in the order in which it met them, and puts their names in `label`."""
    club = nx.karate_club_graph()
    graph = nx.Graph(list(club.edges))
    nx.write_gml(graph, tmp_path / "karate.gml")
    is_red = np.array([club.nodes[node]["club"] == "Mr. Hi" for node in graph])
    parts = write("".join(f"{node},{name}\n" for node, name in club.nodes(data="club")), "clubs.csv")
    return tmp_path / "karate.gml", parts, hitting_times(nx.to_numpy_array(graph), ~is_red)[is_red].mean()


def test_the_label_wins_where_parts_fits_both(karate):
    graph, parts, g = karate
    result = hitshort.evaluate(graph, parts, strict=True)
    assert result.g == pytest.approx(g) and "--id-column id" in " ".join(result.notes)
    assert hitshort.evaluate(graph, parts, id_column="id").g == pytest.approx(4.64, abs=0.01)


@pytest.mark.parametrize("form", ["csv", "tsv", "json"])
def test_what_split_wrote_comes_back_as_its_cut(run, write, karate, form):
    graph, cut = karate[0], hitshort.split(karate[0])
    parts = write(run("split", graph, "--format", form).stdout, "parts")
    assert hitshort.evaluate(graph, parts).g == hitshort.evaluate(graph, cut, id_column="id").g


def test_info_tells_what_was_taken_and_what_was_set_aside(run, karate):
    understood = json.loads(run("info", *karate[:2], "--format", "json").stdout)["understood"]
    assert understood["graph"]["format"] == "gml" and "'label'" in understood["graph"]["names"]
    assert understood["groups"]["file"] == karate[1]
    assert [each["option"] for each in understood["set_aside"]] == ["--id-column id"]
    assert "--id-column id" in run("info", *karate[:2], "--format", "table").stdout


@pytest.mark.parametrize(("source", "target"), [("tail", "head"), (4, 2)])
def test_the_ends_by_name_or_by_number(write, source, target):
    table = write("from,head,to,tail\n3,2,1,1\n3,1,2,2\n1,3,2,2\n")
    result = hitshort.evaluate(table, write(PARTS, "parts"), directed=True, source_column=source, target_column=target)
    assert result.g == pytest.approx(3.5)


def test_the_ends_must_be_columns(run, write):
    assert "'b'" in run("info", write("a,b\n1,2\n"), "--source-column", "c", code=1).stderr
    assert "has no columns" in run("info", write(GML), "--source-column", 1, code=1).stderr
    run("info", write("1,2\n"), "--source-column", 1, "--target-column", 1, code=2)


def test_positions_are_counted_as_parts_counts_them(write):
    graph = write(METIS, "path.graph")
    result = hitshort.evaluate(graph, write("0 red\n1 red\n2 blue\n3 blue\n", "parts"))
    assert result.g == pytest.approx(3.5) and "counted from 0" in " ".join(result.notes)
    fits_both = write("1\n", "reds")
    assert "--count-from 0" in " ".join(hitshort.evaluate(graph, fits_both).notes)
    assert hitshort.bmah(graph, write("1\n2\n", "reds"), k=1, count_from=1).shortcuts[0][0] == "1"
    assert hitshort.evaluate(graph, write("1\n2\n", "reds"), count_from=0).g == pytest.approx(3.5)


def test_readings_that_fit_and_differ_are_an_error_with_both_options(run, write):
    files = write("0,1\n3,4\n1,2\n0,3\n2,3\n"), write("0 a\n1 a\n2 a\n3 b\n4 b\n", "parts")
    message = run("eval", *files, code=1).stderr
    assert "--header" in message and "--no-header" in message
    assert run("eval", *files, "--header").stdout != run("eval", *files, "--no-header").stdout


def test_no_reading_fits(run, write):
    message = run("eval", write("a b\nb c\n"), write("x 0\ny 1\nz 0\n", "parts"), code=1).stderr
    assert "'x'" in message and "'a'" in message


@pytest.mark.parametrize("form", ["csv", "tsv", "json", "table", "pairs"])
def test_shortcuts_are_not_taken_for_parts(run, write, form):
    graph = write(GML)
    saved = "1 3\n" if form == "pairs" else run("bmah", graph, "-k", 1, "--format", form).stdout
    assert run("eval", graph, write(saved, "shortcuts")).stdout == run("bmah", graph, "-k", 1).stdout
    if form != "pairs":
        assert "--given" in run("bmah", graph, write(saved, "shortcuts"), "-k", 1, code=1).stderr


@pytest.mark.parametrize(
    ("extra", "words"), [("", "g is 1"), ("p0 p1\n", "95% of its edges"), ("p0 p1\np2 p3\np4 p5\n", None)]
)
def test_a_note_when_nearly_every_edge_crosses(write, extra, words):
    visits = write("".join(f"p{patient} c{patient % 3}\n" for patient in range(20)) + extra)
    notes = " ".join(hitshort.evaluate(visits, {f"p{patient}" for patient in range(20)}).notes)
    assert words in notes if words else "two kinds" not in notes


def test_a_melted_matrix_needs_no_repair(write):
    options = {"directed": True, "weighted": True, "strict": True}
    assert hitshort.evaluate(write(DIGRAPHS["melted"]), write(PARTS, "parts"), **options).g == pytest.approx(1.75)


def test_floats_are_whole_numbers_beside_a_partial_parts(write):
    edges = write("".join(f"{tail:.18e} {head:.18e}\n" for tail, head in [(1, 2), (2, 3)]))
    assert hitshort.evaluate(edges, write("1 red\n2 red\n", "parts"), unlabelled="blue").g == pytest.approx(3.5)


def test_a_frame_with_default_column_names():
    assert hitshort.evaluate(pd.DataFrame([(0, 2), (2, 1)]), {0: "red", 2: "red", 1: "blue"}).g == pytest.approx(3.5)


@pytest.mark.parametrize("rims", ["source,1,2,3,4\n", "node,1,2,3,4\n"])
def test_a_cross_table_with_one_row_more_than_it_has_columns(write, rims):
    table = write(rims + "0,1,0,0,0\n1,0,1,0,0\n2,0,0,1,0\n3,0,0,0,1\n5,0,0,0,1\n")
    assert hitshort.evaluate(table, write("0\n1\n", "reds")).g == pytest.approx(3.5)


def test_a_column_called_index_does_not_win_over_the_names(run, write):
    files = write("0 2\n2 1\n1 3\n"), write("index,person,club\n0,2,a\n1,0,a\n2,1,b\n3,3,b\n", "parts")
    assert "--id-column person" in run("eval", *files, code=1).stderr
    assert hitshort.evaluate(*files, id_column="person").g == pytest.approx(3.5)
    names_called_index = write(",index,club\n0,2,a\n1,0,a\n2,1,b\n3,3,b\n", "parts")
    assert hitshort.evaluate(files[0], names_called_index).g == pytest.approx(3.5)


@pytest.mark.parametrize(("reds", "is_doubted"), [("0 3 1", True), ("0 2", True), ("0 1 3", False), ("0 3 0", False)])
def test_a_red_list_that_may_start_with_the_header_of_pandas(write, reds, is_doubted):
    result = hitshort.evaluate([(node, node + 1) for node in range(9)], write(reds.replace(" ", "\n"), "reds"))
    assert ("header that pandas wrote" in " ".join(result.notes)) == is_doubted


@pytest.mark.parametrize(
    ("parts", "words"),
    [("0\n0\n0\n1\n1\n", "remove its header"), ("1\n2\n3\n4\n5\n", "leaves no node blue"), (GML, "is a graph file")],
)
def test_parts_that_cannot_serve_are_refused_for_their_cause(run, write, parts, words):
    assert words in run("eval", write("1 2\n2 3\n3 4\n"), write(parts, "parts"), code=1).stderr


def test_red_still_names_the_label_in_a_column_of_flags(write):
    files = write("a b\nb c\n"), write("name,is_red\na,No\nb,No\nc,Yes\n", "parts")
    assert (hitshort.evaluate(*files).g, hitshort.evaluate(*files, red="No").g) == pytest.approx((1, 3.5))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("\n3,3.0,", "\n3,#DIV/0!,", "is not a number"), (",0,1,2,", ",0,,2,", "empty or repeated")],
)
def test_a_matrix_with_a_fault_is_not_read_by_its_first_two_columns(run, write, karate, old, new, words):
    text = nx.to_pandas_adjacency(nx.karate_club_graph()).to_csv()
    assert words in run("eval", write(text.replace(old, new)), karate[1], code=1).stderr


@pytest.mark.parametrize(("old", "new"), [("name", "Members\nname"), (",7.0,", ",n/a,"), ("\n", ",x\n")])
def test_untidy_lists_of_neighbours_are_not_cut_to_their_first(run, write, karate, old, new):
    club = nx.karate_club_graph()
    lists = pd.DataFrame([dict(enumerate(club[node])) for node in club]).add_prefix("friend").rename_axis("name")
    text = lists.to_csv(lineterminator=",\n")
    assert hitshort.evaluate(write(text), karate[1]).g == pytest.approx(karate[2])
    run("eval", write(text.replace(old, new)), karate[1], code=1)


def test_strict_refuses_row_numbers_that_fit_only_as_well(run, write):
    edges, rows = write("1 3\n3 2\n2 4\n"), "1,3,a\n2,1,a\n3,2,b\n4,4,b\n"
    numbered = write("No.,member,club\n" + rows, "parts")
    assert "--id-column member" in run("eval", edges, numbered, "--strict", code=1).stderr
    assert hitshort.evaluate(edges, numbered, id_column="member", strict=True).g == pytest.approx(3.5)
    assert "--id-column rank" in run("eval", edges, write("id,rank,club\n" + rows, "parts"), "--strict").stderr


def test_id_column_may_name_the_attribute_though_parts_has_such_a_column(karate, write):
    parts = write("node,label\n" + Path(karate[1]).read_text(), "labelled.csv")
    assert hitshort.evaluate(karate[0], parts, id_column="label").g == pytest.approx(karate[2])


@pytest.mark.parametrize("seed", range(20))
def test_a_split_comes_back_by_id_and_other_groups_by_label(tmp_path, write, seed):
    size = [10, 16, 34, 120][seed % 4]
    names = np.random.default_rng(seed).permutation(size).tolist()
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(size, 4, 0.4, seed=seed), dict(enumerate(names)))
    nx.write_gml(graph, path := tmp_path / "graph.gml")
    halves = {node: "red" if node % 2 == 0 else "blue" for node in range(size)}
    for groups, naming in ((hitshort.split(path, seed=seed), "id"), (halves, "label")):
        parts = write("node,group\n" + "".join(f"{node},{group}\n" for node, group in groups.items()), "parts")
        assert hitshort.evaluate(path, parts).g == hitshort.evaluate(path, parts, id_column=naming).g


def test_a_label_that_was_forgotten_is_not_cured_by_other_columns(run, write):
    club = nx.karate_club_graph()
    edges = write("".join(f"{u} {v} {weight}\n" for u, v, weight in club.edges(data="weight")))
    parts = write("".join(f"{node},{node % 2}\n" for node in range(33)), "parts")
    assert "1 node of the graph without a label ('33')" in run("eval", edges, parts, code=1).stderr


@pytest.mark.parametrize("missing", ["NA", "\\N", "NULL", "NaN"])
def test_a_missing_value_as_an_end(write, missing):
    edges = write(f"a,b\nb,c\nc,{missing}\n")
    assert f"{missing!r} is an end of 1 edge" in " ".join(hitshort.evaluate(edges, ["a", "b"]).notes)
    named = {"a": "red", "b": "red", "c": "blue", missing: "blue"}
    assert "missing value" not in " ".join(hitshort.evaluate(edges, named).notes)


def test_nodes_in_a_column_that_is_left_unread(write):
    edges = write("".join(f"n{node % 9},n{(node + 1) % 9},n{(node * 2) % 9}\n" for node in range(18)))
    assert "only nodes stand in 1 further column (3)" in " ".join(hitshort.info(edges)["notes"])


def test_a_separator_is_advised_only_where_it_helps(run, write):
    files = write("1;2\n2;3\n"), write(PARTS, "parts")
    assert "--separator semicolon" in run("eval", *files, "--separator", "comma", code=1).stderr
    assert hitshort.evaluate(*files, separator="semicolon").g == pytest.approx(3.5)
    for broken in ("1,2\n2,3\n1,\n", "1,2\n2,3\n3,1,x\n", "1\n2\n"):
        assert "--separator" not in run("info", write(broken), code=1).stderr


@pytest.mark.parametrize(("form", "parts"), [("columns", "x,y\n1,3\n2,\n"), ("lines", "x 1 2\ny 3\n")])
def test_the_form_of_parts_can_be_named(write, form, parts):
    result = hitshort.evaluate(write("1 2\n2 3\n"), write(parts, "parts"), parts_format=form)
    assert result.g == pytest.approx(3.5)


@pytest.mark.parametrize("codes", [("like", "reply"), ("1", "2", "3")])
def test_a_tree_whose_children_count_the_rows_may_have_a_code_before_the_parent(write, codes):
    path = nx.path_graph(range(1, 31))
    rows = "".join(f"{node},{codes[node % len(codes)]},{node + 1}\n" for node in range(1, 30))
    groups = {node: "red" if node <= 10 else "blue" for node in path}
    g = hitting_times(nx.to_numpy_array(path), np.arange(30) >= 10)[:10].mean()
    assert hitshort.evaluate(write(rows), groups).g == pytest.approx(g)


@pytest.mark.parametrize("spare_nodes", [0, 30, None], ids=["exact", "larger", "red list"])
def test_a_sorted_tree_with_weights_keeps_its_first_two_columns(write, spare_nodes):
    tree, rng = nx.balanced_tree(3, 3), np.random.default_rng(0)
    rows = "".join(f"{parent} {child} {rng.integers(1, 10)}\n" for parent, child in tree.edges)
    groups = set(range(9)) if spare_nodes is None else {node: node < 9 for node in range(40 + spare_nodes)}
    g = hitting_times(nx.to_numpy_array(tree), np.arange(40) >= 9)[:9].mean()
    assert hitshort.evaluate(write(rows), groups).g == pytest.approx(g)
