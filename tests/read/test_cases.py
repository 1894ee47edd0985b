"""Small graphs, saved in many ways. `cases/cases.csv` has the arguments of `eval` and the right g for each.

Where its column `or` is filled, an error is as good; and so is a note with that word, unless the word is `error`.
"""

import csv
import json
import shlex
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))
# The files leave these open. The message must name this option, and it must give the right g.
SETTLED_BY = {
    "adjacency-list-short-rows": "--input-format adjlist",
    "all-pairs-with-a-year": "--input-format melted",
    "from-to-are-times": "--source-column i --target-column j",
    "markov-by-column": "--input-format transposed",
    "parts-id-counts-rows": "--id-column account",
    "parts-row-number-first": "--id-column member",
    "recommendations-in-columns": "--input-format adjlist",
}
# No option settles these. The message must give the cause and what to do.
EXPLAINED = {
    "cytoscape-edge-table": ["Cytoscape's edge table", "Export the network as SIF"],
    "na-as-an-end": ["'NA' is an end of 4 edges", "remove those rows"],
    "neo4j-apoc-all": ["Neo4j", "Export the relationships alone"],
    "snap-overlapping-communities": ["line 2", "'9' has two labels", "Keep one"],
    "tntp": ["TNTP", "init_node and term_node"],
}


def evaluated(run, *arguments):
    return json.loads(run("eval", *arguments, "--format", "json").stdout)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_each_case_gives_its_g(run, monkeypatch, case):
    name, arguments = case["case"], case["arguments"].split()
    monkeypatch.chdir(FOLDER / name)
    if name in SETTLED_BY or name in EXPLAINED:
        is_refused = case["or"] == "error"
        message = run("eval", *arguments, code=int(is_refused)).stderr
        words = EXPLAINED.get(name) or [SETTLED_BY[name]]
        assert case["or"] and all(word in message for word in words) and (is_refused or case["or"] in message)
        arguments += shlex.split(SETTLED_BY.get(name, ""))
    if name not in EXPLAINED:
        assert evaluated(run, *arguments)["g"] == pytest.approx(float(case["g"]), rel=1e-9)


@pytest.mark.parametrize("case", [case for case in CASES if case["or"] != "error"], ids=lambda case: case["case"])
def test_the_options_from_info_pin_the_reading(run, monkeypatch, case):
    monkeypatch.chdir(FOLDER / case["case"])
    arguments = case["arguments"].split()
    files = [word for word in arguments[:2] if Path(word).exists()]
    options = json.loads(run("info", *arguments, "--format", "json").stdout)["options"]
    pinned = evaluated(run, *files, *options)
    assert options and pinned["g"] == evaluated(run, *arguments)["g"]
    assert not [note for note in pinned["notes"] if "also be read" in note or "if that is wrong" in note]
    assert shlex.join(options) in run("info", *arguments, "--format", "csv").stdout
