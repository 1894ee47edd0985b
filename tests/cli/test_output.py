"""What every command says of its output: who made it, in which format, and how far it is."""

import io
import json
import os
import re

import pytest
from conftest import ROOT, sample
from rich.console import Console
from rich.progress import Progress

import hitshort
from hitshort.cli import progress

KARATE = sample("karate")


@pytest.mark.parametrize("command", ["bmah -k 1", "bmmh -k 1", "eval", "compare -k 1 --methods rov", "info", "measure"])
def test_every_json_says_what_made_it(run, monkeypatch, command):
    monkeypatch.chdir(ROOT / "sample_graphs" / "videos")
    has_colours = command != "measure"
    colours = ["--red", "Moon hoax", "--blue", "Science"] * has_colours
    options = "--group-column", "topic", *colours, "--format", "json"
    document = json.loads(run(*command.split(), "edges.tsv", "./titles.csv", *options).stdout)
    assert document["schema"] == 1 and document["version"] == hitshort.__version__
    assert document["inputs"] == {
        "files": [
            {"role": "graph", "name": "edges.tsv", "size": os.path.getsize("edges.tsv")},
            {"role": "groups", "name": "./titles.csv", "size": os.path.getsize("titles.csv")},
        ],
        "red": ["Moon hoax"] if has_colours else None,
        "blue": ["Science"] if has_colours else None,
    }


def test_standard_input_has_no_size(run):
    document = json.loads(run("split", "-", "--format", "json", stdin="a b\nb c\nc d\n").stdout)
    assert document["inputs"]["files"] == [{"role": "graph", "name": "-", "size": None}]


@pytest.mark.parametrize("is_trace", [True, False])
def test_a_file_has_the_role_in_which_it_was_read(run, write, tmp_path, is_trace):
    trace = run("bmah", *KARATE, "-k", 1).stdout
    run("eval", *KARATE, "--write-graph", tmp_path / "graph.gml")
    edits = write(trace if is_trace else "6 10\n")
    document = json.loads(run("eval", tmp_path / "graph.gml", edits, "--start", "degree", "--format", "json").stdout)
    assert [file["role"] for file in document["inputs"]["files"]] == ["graph", "shortcuts"]


@pytest.mark.parametrize(
    ("name", "options", "is_noted"),
    [
        ("x.jsonl", [], True),
        ("x.YAML.gz", [], True),
        ("x.xls", [], True),
        ("x.md", ["--format", "table"], False),
        ("x.txt", [], False),
        ("run-0.15", [], False),
    ],
)
def test_a_suffix_that_names_another_format_gets_a_note(run, tmp_path, name, options, is_noted):
    assert ("will hold CSV" in run("eval", *KARATE, "-o", tmp_path / name, *options).stderr) == is_noted


def test_a_comparison_counts_the_edits_of_all_of_a_methods_repeats():
    calls = []
    hitshort.compare(*KARATE, k=2, methods="greedy,random", repeats=2, progress=lambda *call: calls.append(call))
    assert [call for call in calls if call[0] in ("greedy", "random") or call[0].endswith(": shortcuts")] == [
        ("greedy", 0, 3), ("greedy: shortcuts", 1, 2), ("greedy: shortcuts", 2, 2),
        ("random", 1, 3), ("random: shortcuts", 1, 4), ("random: shortcuts", 2, 4),
        ("random", 2, 3), ("random: shortcuts", 3, 4), ("random: shortcuts", 4, 4),
    ]  # fmt: skip


def test_the_bars_show_the_run_and_its_time_left(monkeypatch):
    bars = Progress(console=Console(file=io.StringIO()))
    show = progress._Bars(bars).show
    for now, call in [(0, ("rcn", 3, 9)), (10, ("rcn: shortcuts", 1, 100)), (40, ("rcn: shortcuts", 11, 100))]:
        monkeypatch.setattr(progress.time, "monotonic", lambda now=now: now)
        show(*call)
    shown = [(task.description, task.fields["count"], task.fields["left"]) for task in bars.tasks if task.visible]
    assert shown == [("rcn", "3/9", ""), ("  shortcuts", "11/100", "0:04:27 left")]
    show("rov", 4, 9)
    assert [task.description for task in bars.tasks if task.visible] == ["rov"]


def test_a_fall_of_nearly_all_is_not_shown_as_all(run, write):
    path = write("".join(f"{node} {node + 1}\n" for node in range(300)))
    summary = run("bmah", path, write("blue\n300\n", "parts"), "-k", 100).stderr
    assert re.search(r"g 60,149.83 -> \S+ \(-99\.99\d*%\)", summary)


def test_the_name_of_an_attribute_is_no_file():
    graph = pytest.importorskip("networkx").karate_club_graph()
    assert hitshort.info(graph, "club")["inputs"]["files"] == []
