"""What the summary and the notes claim. The folders in `faults` each once gave a false claim, or none."""

import json
import re
from pathlib import Path

import pytest
from conftest import sample

import hitshort
from hitshort.model.figures import exact_sum, figure, rounded_down, rounded_up, told_apart

FLOOR = [
    "--red",
    "red",
    "--blue",
    "blue",
    "--directed",
    "--weighted",
    "--rewire",
    "--relevance",
    "scores.csv",
    "--min-quality",
    "0.73",
]
BEST_TWO_MOVES = 100 / 43


@pytest.fixture
def on_fault(run, monkeypatch):
    def invoke(name, command, *options, code=0):
        monkeypatch.chdir(Path(__file__).parent / "faults" / name)
        return run(command, "edges.csv", "parts.csv", *options, "--format", "json", code=code)

    return invoke


@pytest.mark.parametrize("command", ["compare", "bmah", "bmmh"])
def test_a_bound_speaks_of_the_budget_when_moves_shut_each_other_out(on_fault, command):
    told = on_fault("moves-that-exclude", command, *FLOOR, "-k", 2, "--bound").stderr
    bounds = re.findall(r"no 2 moves can bring . below (\d+\.\d+)", told)
    assert bounds and max(map(float, bounds)) <= BEST_TWO_MOVES
    assert "room for only" not in told and "no 1 move" not in told


def test_moves_that_shut_each_other_out_are_not_called_the_best(on_fault):
    result = on_fault("moves-that-exclude", "bmah", *FLOOR, "-k", 2, "--bound")
    assert json.loads(result.stdout)["bound_k"] == 2 and "is optimal" not in result.stderr
    assert "Other moves may allow more" in result.stderr
    assert (
        "does not show that no others reach it"
        in on_fault("moves-that-exclude", "bmah", *FLOOR, "--until", 3, code=1).stderr
    )
    found = on_fault("moves-that-exclude", "bmah", *FLOOR, "--until", 3, "--method", "swaps")
    assert json.loads(found.stdout)["g"] == pytest.approx(BEST_TWO_MOVES)


def test_a_given_shortcut_that_leaves_nothing_to_lower(on_fault):
    options = "--directed", "--stop", 0.15, "--given", "given.csv", "-k", 1, "--bound"
    assert json.loads(on_fault("given-at-a-dead-end", "bmmh", *options).stdout)["f"] == 1


def test_claims_name_their_limits(on_fault, write):
    def line(word, *options):
        told = on_fault("stranded", "bmah", "--directed", "-k", 1, *options).stderr
        return next(each for each in told.splitlines() if word in each)

    for claim in (("no 1 edge", "--bound"), ("guarantee", "--bicriteria", 4e-6)):
        assert "the nodes that were kept" in line(*claim) and "only" not in line(*claim, "--stop", 0.1)
        assert "among the candidates" in line(*claim, "--stop", 0.1, "--candidates", write("a\nb\n"))
        assert "at most 1 edit at a node" in line(*claim, "--stop", 0.1, "--max-per-node", 1)
    assert "at most 1.000004 times" in line("guarantee", "--bicriteria", 4e-6)


@pytest.mark.parametrize("engine", ["direct", "iterative"])
@pytest.mark.parametrize("stop", [0.15, 0.07, 0.003])
def test_a_trap_that_stays_is_no_change_and_does_not_pass_its_limit(run, write, engine, stop):
    traps = "".join(
        f"{trap}.{at} {trap}.{(at + step) % 7}\n" for trap in range(4) for at in range(7) for step in (1, 3)
    )
    files = (
        write(traps + "r x\n"),
        write("".join(f"{trap}.{at}\n" for trap in "0123" for at in range(7)) + "r\n", "reds"),
    )
    result = run("bmah", *files, "--directed", "--stop", stop, "-k", 1, "--engine", engine, "--format", "json")
    assert f"f {1 / stop:.2f} (unchanged)" in result.stderr
    assert max(step["f"] for step in json.loads(result.stdout)["trace"]) <= 1 / stop


def test_a_printed_bound_is_rounded_down(run):
    for k in range(1, 5):
        result = run("bmah", *sample("karate"), "-k", k, "--bound", "--format", "json")
        shown = float(re.search(r"below (\d+\.\d+)", result.stderr)[1])
        assert 0 <= json.loads(result.stdout)["lower_bound"] - shown < 0.01


def test_figures_keep_their_claims():
    assert (rounded_down(1234.569), rounded_up(1234.561), rounded_down(0.0012399)) == (
        "1,234.56",
        "1,234.57",
        "0.00123",
    )
    assert (figure(0), figure(0.5), rounded_down(1.239e-9)) == ("0.00", "0.500", "1.23e-9")
    assert (exact_sum(1, 4e-6), exact_sum(1, -1e-20), exact_sum(2, 8.0)) == ("1.000004", "0." + "9" * 20, "10")
    assert told_apart(3, 3.0000001) == ("3", "3.0000001")


def test_a_bound_of_zero_has_no_gap():
    arcs, cost = [("a", "b"), ("b", "a"), ("b", "x"), ("a", "c"), ("c", "x")], {"a": 0, "b": 1, "c": 1}
    options = {"directed": True, "rewire": True, "start": {"a": 1}, "cost": cost, "bound": True}
    result = hitshort.bmah([*arcs, ("y", "x")], set("abc"), k=2, **options)
    assert (result.g, result.lower_bound, result.gap) == (0, 0, 0)
    with pytest.raises(hitshort.HitshortError, match="no budget"):
        hitshort.bmah(arcs, set("abc"), k=1, start={"a": 1}, cost=cost, bicriteria=0.1)
