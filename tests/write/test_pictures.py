"""Plots, the terminal's table, and colours for Gephi."""

import json
from pathlib import Path

import networkx as nx
import pytest
from conftest import ROOT, sample
from rich.cells import cell_len

import hitshort
from hitshort.methods import METHODS
from hitshort.model.result import OutputTable
from hitshort.write import tables
from hitshort.write.looks import look_of

VIDEOS = sample("videos")[0], str(ROOT / "sample_graphs" / "videos" / "titles.csv")


def test_each_method_has_its_own_colour_and_marker():
    looks = list(map(look_of, METHODS))
    assert len({look.colour for look in looks}) == len({look.marker for look in looks}) == len(METHODS)


@pytest.mark.parametrize(("k", "scale"), [(2, "linear"), (60, "log")])
def test_curves_that_coincide_are_one_in_the_plot_and_the_report(tmp_path, k, scale):
    comparison = hitshort.compare(*sample("polarised"), k=k, methods="random,via-bmah,greedy", repeats=2)
    axes = comparison.plot().axes[0]
    legend = [entry.get_text() for entry in axes.get_legend().get_texts()]
    assert legend[0] == f"greedy, via-bmah: {comparison.g:,.2f}" and len(legend) == 2 and axes.get_yscale() == scale
    comparison.report(tmp_path / "report.html")
    assert all(entry in (tmp_path / "report.html").read_text("utf-8") for entry in legend)


@pytest.mark.parametrize("width", [30, 44, 60, 80, 200])
def test_a_labelled_table_fits_its_width(width):
    labels = "A song with a rather long title", "日本語のとても長いタイトルです", "Supercalifragilisticexpialidocious"
    table = OutputTable(("step", "red", "g", "red_label", "blue_label", "old_label"), [(1, "a", 2.5, *labels)])
    lines = tables.aligned(table, False, width).splitlines()
    assert len(lines) == 2 and max(map(cell_len, lines)) <= width and "2.5000" in lines[1]
    assert ("old_label" in lines[0]) == (width >= 60) and ("…" in lines[1]) == (width < 200)
    assert width != 80 or '"A song with a…"' in lines[1]


def test_the_old_label_is_in_the_table_and_the_json_only(run, write):
    options = *VIDEOS, "--directed", "--rewire", "--label-column", "title"
    shown = {form: run("bmah", *options, "-k", 2, "--format", form).stdout for form in ("csv", "table", "json")}
    step = json.loads(shown["json"])["trace"][1]
    titles = dict(line.split(",")[:2] for line in Path(VIDEOS[1]).read_text("utf-8").splitlines())
    assert step["old_label"] == titles[step["old"]] and step["old_label"] in shown["table"].splitlines()[2]
    assert shown["csv"].startswith("step,red,blue,g,f,old,red_label,blue_label\n")
    again = run("eval", *VIDEOS, write(shown["table"]), "--directed", "--format", "json").stdout
    assert json.loads(again)["g"] == pytest.approx(json.loads(shown["json"])["g"])


def test_a_gexf_has_the_colours(tmp_path):
    hitshort.bmah(*sample("karate"), k=2, write_graph=tmp_path / "after.gexf")
    nodes = nx.read_gexf(tmp_path / "after.gexf").nodes.values()
    looks = {(node["hitshort_colour"], node["viz"]["color"]["r"] > node["viz"]["color"]["b"]) for node in nodes}
    assert looks == {("red", True), ("blue", False)}
    assert (tmp_path / "after.gexf").read_text().count('b="0"/></edge>') == 2


def test_a_shortened_label_keeps_its_number():
    assert (
        tables.aligned(OutputTable(("node", "label"), [("a", "Secret cabals 12")]), False, 18).split()[-1]
        == "Secret…12"
    )


def test_methods_that_share_a_curve_keep_their_own_figures():
    files = sample("polarised")
    better = hitshort.bmah(*files, k=20, method="swaps")
    comparison = hitshort.compare(*files, k=20, methods="greedy,via-bmah", rivals={"mine": better})
    (entry,) = comparison.plot().axes[0].get_legend().get_texts()
    assert entry.get_text() == f"mine: {better.g:.2f}; greedy, via-bmah: {hitshort.bmah(*files, k=20).g:.2f}"


@pytest.mark.parametrize(("name", "is_noted"), [("日本語", True), ("Zoë", False)])
def test_a_note_says_when_the_font_lacks_a_letter(run, write, tmp_path, name, is_noted):
    files = write("a b\nb c\n"), write(f"a {name}\nb {name}\nc other\n", "parts")
    edits = write("a c\n", "edits")
    rival = "compare", *files, "--red", name, "-k", 1, "--methods", "greedy", "--rival", f"{name}={edits}"
    for command in (("measure", *files), rival):
        assert ("font lacks" in run(*command, "--plot", tmp_path / "picture.png").stderr) == is_noted


def test_close_curves_show_their_markers_and_a_short_log_axis_has_ticks():
    axes = hitshort.compare(*sample("polarised"), k=20, methods="greedy,minimax", bound=True).plot().axes[1]
    low, high = axes.get_ylim()
    assert axes.get_yscale() == "log" and sum(low <= tick <= high for tick in axes.get_yticks()) >= 4
    assert len({line.get_markevery() for line in axes.lines[:2]}) == 2
