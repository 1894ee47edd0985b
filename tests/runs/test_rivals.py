"""`compare --rival`: edits from elsewhere, under the same walk and constraints."""

import json
import re

import numpy as np
import pytest
from conftest import sample
from oracle import MODELS, assert_true_trace, next_moves, quality, random_case, scores_for

import hitshort

KARATE = sample("karate")
ARCS, CAMPS = "a b\nb a\na c\nc a\nb c\nc x\nx a\ny x\nz x\n", "a red\nb red\nc red\nx blue\ny blue\nz blue\n"


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_rival_is_rated_exactly(model, jobs):
    case = random_case(1, model=model)
    rivals = {"mine": case.options_after([])[:3], "none": []}
    comparison = hitshort.compare(*case.arguments, k=3, methods="greedy", rivals=rivals, jobs=jobs, **case.options)
    assert_true_trace(case, comparison.runs["mine"][0])
    ranking = comparison.ranking.set_index("method")
    assert ranking["g"].to_dict() == pytest.approx(
        {"greedy": comparison.g, "mine": case.times(rivals["mine"]).mean(), "none": case.times().mean()}
    )
    assert ranking["seconds"].isna().to_dict() == {"greedy": False, "mine": True, "none": True}


def test_a_longer_rival_is_cut_to_k_and_so_keeps_the_bound():
    long = hitshort.bmah(*KARATE, k=9)
    comparison = hitshort.compare(*KARATE, k=2, methods="random", bound=True, rivals={"long": long})
    assert comparison.best.method == "long" and comparison.shortcuts == long.shortcuts[:2]
    assert comparison.lower_bound <= comparison.g and "only the first 2 count" in str(comparison.notes)


@pytest.mark.parametrize("repeats_given", [True, False])
def test_a_rival_follows_the_given_edits(repeats_given):
    whole = hitshort.bmah(*KARATE, k=4).shortcuts
    rivals = {"mine": whole if repeats_given else whole[2:]}
    comparison = hitshort.compare(*KARATE, k=2, given=whole[:2], methods="greedy", rivals=rivals)
    assert comparison.runs["mine"][0].shortcuts == whole and not comparison.notes


@pytest.mark.parametrize(
    ("rows", "options", "fault"),
    [
        ("a,x,\nc,x,", [], "is an edge of the graph already"),
        ("a,x,\na,x,", [], "is listed twice"),
        ("a,x,\na,b,", [], "does not join a red node and a blue one"),
        ("a,x,\na,q,", [], "is not a node"),
        ("a,x,\nb,x,a", [], "needs --rewire"),
        ("a,x,b\nb,x,", ["--rewire"], "only moves them"),
        ("a,x,\na,y,", ["--max-per-node", 1], "--max-per-node"),
        ("a,x,\nb,y,", ["--max-per-node", 1, "--given", "b z"], "--max-per-node"),
        ("a,x,\nb,z,", ["--given", "b z"], "is a given edit already"),
        ("a,x,b\nb,y,a", ["--rewire", "--given", "red blue old\nb z a"], "a given edit has moved"),
        ("a,x,\nb,x,", ["--candidates", "a\nc"], "--candidates"),
        ("a,x,\na,y,", ["--candidates", "a x\nb y"], "--candidates"),
        ("a,x,\na,y,", ["--relevance", "a x 1\nb y 1"], "--relevance"),
    ],
)
def test_an_edit_that_is_not_allowed_is_an_error_with_its_line(run, write, rows, options, fault):
    options = [write(f"{word}\n", "other") if re.search(r"\s", str(word)) else word for word in options]
    rival = write(f"red,blue,old\n{rows}\n", "mine.csv")
    files = write(ARCS), write(CAMPS, "parts")
    error = run("compare", *files, "--directed", "-k", 2, "--rival", f"mine={rival}", *options, code=1).stderr
    assert "mine.csv, line 3" in error and fault in error


@pytest.mark.parametrize("seed", range(5))
def test_the_quality_floor_takes_the_rivals_own_targets(seed):
    case, rng = random_case(seed, 12, "directed", density=0.4), np.random.default_rng(seed)
    scores, moves, lowest = scores_for(case, seed), [], []
    while len(moves) < 6 and (open_moves := list(next_moves(case, moves, scores))):
        red, _, old = open_moves[rng.integers(len(open_moves))]
        free = [blue for blue in case.blue if (red, blue) in scores and not case.linked(moves)[red, blue]]
        moves.append((red, rng.choice(free), old))
        lowest.append(quality(case, scores, moves, red))
    options = {"k": 6, "methods": "greedy", "rewire": True, "relevance": scores, "rivals": {"mine": moves}}
    kept = hitshort.compare(*case.arguments, min_quality=min(lowest) - 1e-9, bound=True, **options, **case.options)
    rival = kept.runs["mine"][0]
    assert rival.quality == pytest.approx(min(quality(case, scores, moves, node) for node in case.red))
    assert kept.lower_bound <= rival.g * (1 + 1e-9)
    with pytest.raises(hitshort.HitshortError, match=f"row {np.argmin(lowest) + 1}: .* below --min-quality"):
        hitshort.compare(*case.arguments, min_quality=min(lowest) + 1e-9, **options, **case.options)


def test_a_short_rival_and_its_name_in_every_output(run, write, tmp_path):
    name, rival = "_$<b>$李", write("6 10\n", "mine")
    command = ["compare", *KARATE, "-k", 3, "--methods", "greedy", "--rival", f"{name}={rival}", "--bound"]
    done = run(*command, "--format", "json", "--report", tmp_path / "r.html")
    document, page = json.loads(done.stdout), (tmp_path / "r.html").read_text("utf-8")
    assert "1 edit for a budget of 3" in done.stderr and document["k"] == 3
    assert document["runs"][1] == {"method": name, "repeat": 0, "rival": True, "edits": [["6", "10"]]}
    assert document["inputs"]["files"][-1] == {"role": "rival", "name": rival, "size": 5}
    assert "<bdi>_$&lt;b&gt;$李</bdi> <small>only 1 link" in page and name not in page
    assert "\n'@x,0,0," in run(*command, "--rival", f"@x={rival}").stdout
    with pytest.warns(UserWarning, match="font lacks"):
        axes = hitshort.compare(*KARATE, k=3, methods="greedy", rivals={name: rival}).plot(tmp_path / "p.png").axes[0]
    entry = axes.get_legend().get_texts()[1]
    assert entry.get_text() == f"{name}: 9.83 after 1" and not entry.get_parse_math()
    assert len({line.get_color() for line in axes.lines}) == 2


def test_the_edits_in_the_json_give_each_runs_figures(run, write):
    files = write(ARCS), write(CAMPS, "parts")
    options = "--directed", "--rewire", "-k", 2, "--methods", "greedy,random", "--repeats", 2, "--format", "json"
    document = json.loads(run("compare", *files, *options).stdout)
    finals = {(row["method"], row["repeat"]): row["g"] for row in document["trace"]}
    found = {
        (each["method"], each["repeat"]): hitshort.evaluate(*files, each["edits"], directed=True).g
        for each in document["runs"]
    }
    assert len(found) == 3 and found == pytest.approx(finals)


@pytest.mark.parametrize("rivals", [["mine"], ["=FILE"], ["mine="], ["greedy=FILE"], ["a=FILE", "a=FILE"], [" =FILE"]])
def test_a_rival_needs_a_name_of_its_own(run, write, rivals):
    words = [word for each in rivals for word in ("--rival", each.replace("FILE", write("6 10\n")))]
    assert "rival" in run("compare", *KARATE, "-k", 1, *words, code=2).stderr


def test_no_output_replaces_a_rival(run, write):
    rival = write("6 10\n")
    assert "replace an input" in run("compare", *KARATE, "-k", 1, "--rival", f"a={rival}", "-o", rival, code=2).stderr
