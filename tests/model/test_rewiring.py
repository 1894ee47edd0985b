"""Moves, relevance and the quality floor, against dense algebra and brute force."""

import json
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from conftest import sample
from drivers import moves_of, solve
from oracle import assert_true_trace, case_with_traps, next_moves, quality, random_case, scores_for

import hitshort
from hitshort.methods import METHODS
from hitshort.model.options import Feature

ENGINES = ("direct", "iterative")
MOVING = [name for name, method in METHODS.items() if Feature.MOVES in method.features]
EDGES, REDS = "a,b\nb,c\nc,a\nc,y\nb,a\ny,z\nz,a\na,s\n", "a\nb\nc\ns\n"  # s is a dead end


def digraph(seed, size):
    if seed % 2:
        return case_with_traps(seed // 2, size, stop=(0.2, 0.01)[seed % 4 // 2])
    return random_case(seed, size, ("directed", "everything")[seed % 4 // 2], density=min(0.2, 5 / size))


def optimum(case, k, made=(), **limits):
    """The lowest g and f over every sequence of at most k more moves."""
    times = case.times(made)
    following = [optimum(case, k - 1, [*made, move], **limits) for move in next_moves(case, made, **limits) if k]
    return np.min([(times.mean(), times.max()), *following], axis=0)


def assert_best_steps(case, moves, first=0, **limits):
    for count in range(first, len(moves)):
        values = {move: case.times([*moves[:count], move]).mean() for move in next_moves(case, moves[:count], **limits)}
        assert not limits or moves[count] in values
        assert case.times(moves[: count + 1]).mean() <= min(values.values()) * (1 + 1e-8)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_each_greedy_move_is_a_best_one(many_fronts, seed, engine):
    case = digraph(seed, 24)
    given = [case.options_after([])[-1], next(next_moves(case, []))][: seed % 3]
    result = solve("greedy", case, 6, rewire=True, engine=engine, given=given)
    assert len(result.shortcuts) == 6 + len(given)
    assert_true_trace(case, result)
    assert_best_steps(case, moves_of(result), len(given))


def test_the_best_move_is_found_when_one_takes_nearly_all_of_g():
    case = random_case(0, 12, "directed", density=0.9, blue=2)
    case.weights[:, case.blue], case.options["weighted"] = 0, True
    case.weights[case.red[0], case.blue[0]] = 1e-9
    first = moves_of(solve("greedy", case, 1, rewire=True))
    assert case.times(first).mean() == pytest.approx(optimum(case, 1)[0], rel=1e-10)


@pytest.mark.parametrize("method", MOVING)
@pytest.mark.parametrize("seed", range(4))
def test_moves_run_out_as_shortcuts_do(method, seed):
    case = digraph(seed, 11)
    result = solve(method, case, 1000, rewire=True, bound=True)
    assert_true_trace(case, result)
    assert not list(next_moves(case, moves_of(result))) and any("room for only" in note for note in result.notes)


@pytest.mark.parametrize("method", MOVING)
@pytest.mark.parametrize("seed", range(6))
def test_every_move_keeps_the_floor_and_takes_the_best_free_target(method, seed):
    case, floor = digraph(seed, 20), (0.7, 0.9, 1)[seed % 3]
    scores = scores_for(case, seed)
    result = solve(method, case, (7, 100)[seed % 2], rewire=True, relevance=scores, min_quality=floor)
    moves, limits = moves_of(result), {"scores": scores, "floor": floor}
    assert_true_trace(case, result)
    assert moves and all(move in next_moves(case, moves[:count], **limits) for count, move in enumerate(moves))
    assert len(moves) == 7 or not list(next_moves(case, moves, **limits))
    assert result.quality == pytest.approx(min(quality(case, scores, moves, red) for red in case.red))
    if method == "greedy":
        assert_best_steps(case, moves, **limits)
        resumed = solve(method, case, len(moves) - 1, rewire=True, relevance=scores, min_quality=floor, given=moves[:1])
        assert moves_of(resumed) == moves and resumed.quality == pytest.approx(result.quality)


@pytest.mark.parametrize("command", ["bmah", "bmmh"])
def test_moves_that_run_out_before_the_target_are_an_error_and_are_kept(run, write, command):
    files = write("a b\na c\nb x\nc x\n"), write("a red\nb red\nc red\nx blue\n", "parts")
    ended = run(command, *files, "--directed", "--rewire", "--until", 1.1, "-q", code=1)
    assert "ran out" in ended.stderr and ended.stdout.splitlines()[-1].startswith("1,a,x,1.16666")


def test_a_stranded_list_counts_as_untouched():
    arcs, groups = [("a", "b"), ("b", "x"), ("c", "d"), ("d", "c")], dict.fromkeys("acd", "red")
    groups |= {"b": "mid", "x": "blue"}
    options = {"red": "red", "blue": "blue", "relevance": [("a", "b", 1), ("a", "x", 2)], "min_quality": 0.9}
    assert hitshort.bmah(arcs, groups, k=1, directed=True, rewire=True, **options).quality == 1


def test_for_one_move_the_bound_respects_the_floor():
    """Moving a -> b would gain more, but keeps the floor only after a -> c has moved."""
    arcs = [("a", "b"), ("a", "c"), ("b", "d"), ("d", "b"), ("d", "x"), ("c", "x"), ("y", "x")]
    options = {"relevance": [("a", "b", 1), ("a", "c", 0.1), ("a", "x", 0.8), ("a", "y", 0.8)], "min_quality": 0.9}
    result = hitshort.bmah(arcs, set("abcd"), k=1, directed=True, rewire=True, bound=True, **options)
    assert (result.g, result.lower_bound) == pytest.approx((2.75, 2.75))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_no_bound_passes_the_best_moves(raw_bounds, seed, engine):
    case, k, limits, options = digraph(seed, 13), 1 + seed % 2, {}, {}
    if seed >= 4:
        k, limits = 3, {"scores": scores_for(case, seed), "floor": 0.6}
        options = {"relevance": limits["scores"], "min_quality": 0.6}
    given = [next(next_moves(case, [], **limits))][: seed % 3 == 1]
    found = raw_bounds(case, k, rewire=True, engine=engine, given=given, **options)
    for by_name, best in zip(found, optimum(case, k, given, **limits), strict=True):
        assert 0.5 * best <= max(by_name.values()) <= best * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_minimax_moves_are_near_the_optimum(seed):
    case = digraph(2 * seed, 10)
    f = solve("minimax", case, 2, rewire=True).f
    assert f <= min(solve("via-bmah", case, 2, rewire=True).f * (1 + 1e-9), 1.05 * optimum(case, 2)[1])


@pytest.mark.parametrize("method", METHODS)
def test_additions_follow_relevance_and_given_moves(method):
    case = digraph(2, 20)
    scores, given = scores_for(case, 0), [next(next_moves(case, []))]
    result = solve(method, case, 5, relevance=scores, given=given)
    assert_true_trace(case, result)
    for count, (red, blue, old) in enumerate(moves_of(result)[1:], 1):
        free = case.blue[case.linked(moves_of(result)[:count])[red, case.blue] == 0]
        assert old is None and scores[red, blue] == max(scores.get((red, end), 0) for end in free)


def test_candidates_until_and_sampling():
    case = digraph(1, 16)
    reds = case.red[case.linked([])[case.red].any(axis=1)][:3]
    result = solve("greedy", case, None, rewire=True, candidates=reds, until="95%", blue_end="nearest")
    assert {red for red, _ in result.shortcuts} <= set(reds)
    assert result.g <= 0.95 * result.trace["g"][0] < result.trace["g"].iloc[-2]
    sampled = hitshort.evaluate(*case.arguments, result, estimate=True, epsilon=0.01, **case.options)
    assert sampled.g == pytest.approx(result.g, rel=0.01)
    with pytest.raises(hitshort.HitshortError, match="every possible move"):
        solve("greedy", case, None, rewire=True, until=1)


@pytest.fixture
def files(write):
    return write(EDGES), write(REDS, "reds"), "--directed"


@pytest.mark.parametrize("form", ["csv", "tsv", "json", "table"])
def test_a_mixed_trace_is_read_back(run, write, files, form):
    given = write("red,blue,old\na,y,\nb,z,c\n", "given")
    saved = run("bmah", *files, "--stop", 0.1, "--given", given, "--rewire", "-k", 1, "--format", form)
    expected = run("bmah", *files, "--stop", 0.1, "--given", given, "--rewire", "-k", 1).stdout
    assert expected.startswith("step,red,blue,g,f,old\n") and "2 moves and 1 shortcut" in saved.stderr
    assert run("eval", *files, "--stop", 0.1, "--shortcuts", write(saved.stdout, "saved")).stdout == expected


def test_the_library_reads_moves_back():
    case = digraph(0, 16)
    result = solve("greedy", case, 3, rewire=True)
    for shortcuts in (result, result.trace, moves_of(result), pd.DataFrame(result.trace[1:][["blue", "old", "red"]])):
        assert hitshort.evaluate(*case.arguments, shortcuts, **case.options).g == pytest.approx(result.g)


@pytest.mark.parametrize(
    ("rows", "line", "cause"),
    [
        ("a,y,c", 2, "not an arc"), ("a,y,b\na,z,b", 3, "moved already"), ("c,y,a", 2, "edge of the graph already"),
        ("a,y,q", 2, "not a node"), ("a,y,s", 2, "--stop"), ("c,z,y", 2, "leads to blue"), ("a,y,a", 2, "--keep-loops"),
    ],
)  # fmt: skip
def test_a_bad_move_is_refused_with_its_line(run, write, files, rows, line, cause):
    message = run("eval", *files, "--shortcuts", write(f"red,blue,old\n{rows}\n", "moves"), code=1).stderr
    assert f"moves, line {line}" in message and cause in message


def test_what_does_not_go_with_moves(run, write, files):
    assert "--directed" in run("bmah", *files[:2], "-k", 1, "--rewire", code=2).stderr
    assert "--directed" in run("eval", *files[:2], write("red,blue,old\nb,z,c\n", "moves"), code=1).stderr
    assert "method asymm" in run("bmmh", *files, "-k", 1, "--rewire", "--method", "asymm", code=2).stderr
    assert "method rov" in run("compare", *files, "-k", 1, "--rewire", "--methods", "greedy,rov", code=2).stderr
    for one, other in combinations([["--rewire"], ["--relevance", "x"], []], 2):
        run("bmah", *files, "-k", 1, "--min-quality", 1.5 if other else 0.5, *one, *other, code=2)
    ranking = json.loads(run("compare", *files, "-k", 1, "--rewire", "--format", "json").stdout)["ranking"]
    assert {row["method"] for row in ranking} == set(MOVING)
    assert "header red,blue,old" in run("eval", *files, "--shortcuts", write("b,z,c\n", "moves")).stderr


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,y,1\nb,y,-1", "line 3: the score '-1'"), ("a,y,1\nb,y,", "line 3: the score is missing"),
        ("a,y,1\na,y,2", "line 3: 'a' - 'y' has another score"), ("a,b,1", "no pair from a red node"),
        ("a,y,1\na,b,1", "no score for 1 arc, such as 'a' -> 's'"),
    ],
)  # fmt: skip
def test_bad_scores(run, write, files, rows, cause):
    options = "--rewire", "--min-quality", 0.5, "--relevance", write(f"source,target,score\n{rows}\n", "scores")
    assert cause in run("bmah", *files, "-k", 1, *options, code=1).stderr


def test_a_list_keeps_its_arcs_to_stranded_nodes(run, write, files):
    options = "--rewire", "--min-quality", 0, "--relevance", write("a,s,4\na,b,2\na,y,1\n", "scores")
    result = json.loads(run("bmah", *files, "-k", 1, *options, "--format", "json").stdout)
    assert result["quality"] == pytest.approx((4 + 1 / np.log2(3)) / (4 + 2 / np.log2(3)))


def test_undirected_scores_may_stand_either_way_round():
    assert hitshort.bmah(*sample("karate"), k=2, relevance=[(34, 6, 1), (6, 33, 0.5)]).shortcuts == [
        ("6", "34"),
        ("6", "33"),
    ]


# The arc a -> b gains most, but may move only after a -> c has, which raises the worth of a's list.
RAISING_ARCS = [("a", "b", 10), ("a", "c", 1), ("b", "a", 99), ("b", "x", 1), ("c", "a", 1), ("y", "x", 1)]
RAISING_SCORES = [("a", "b", 1), ("a", "c", 0.1), ("a", "x", 0.8), ("a", "y", 0.8)]
RAISING_OPTIONS = {"directed": True, "weighted": True, "rewire": True, "min_quality": 0.9}


def test_a_move_that_raises_a_lists_worth_makes_room_for_another():
    result = hitshort.bmah(RAISING_ARCS, set("abc"), k=2, relevance=RAISING_SCORES, **RAISING_OPTIONS)
    assert [old for *_, old in moves_of(result)] == ["c", "b"]


def test_a_swap_keeps_the_move_that_another_rests_on():
    arcs, scores = [("e", "f", 1), ("f", "x", 1)], [("e", "f", 1), ("e", "x", 1)]
    options = {"method": "swaps", "relevance": RAISING_SCORES + scores, **RAISING_OPTIONS}
    result = hitshort.bmah(RAISING_ARCS + arcs, set("abcef"), k=2, **options)
    assert [old for *_, old in moves_of(result)] == ["c", "b"] and result.quality >= 0.9


def test_reach_counts_the_moves():
    arcs = [("a", "b"), ("b", "s"), ("b", "x"), ("s", "s")]
    result = hitshort.evaluate(arcs, set("abs"), [("a", "x", "b")], directed=True)
    assert result.reach == pytest.approx({"before": 1 / 3, "after": 1 / 2})
