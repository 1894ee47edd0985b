"""No bound may exceed the optimum that brute force finds."""

import json
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import sample
from oracle import MODELS, case_with_traps, from_edges, random_case

import hitshort
from hitshort.bounds import BOUNDS, probing
from hitshort.engine.system import System
from hitshort.model.objective import MAXIMUM, MEAN

FULL_EFFORT = probing.EVALUATIONS


def bounds(case, k, **options):
    arguments = {"k": k, "bound": True, **case.options, **options}
    results = (
        hitshort.bmah(*case.arguments, method="random", **arguments),
        hitshort.bmmh(*case.arguments, method="via-bmah", **arguments),
    )
    return np.array([result.lower_bound for result in results])


@pytest.mark.parametrize("engine", ["direct", "iterative"])
@pytest.mark.parametrize("model", MODELS)
def test_bounds_are_true_and_useful(model, engine):
    for seed in range(4):
        case, k = random_case(seed, 11, model, density=0.15 + 0.15 * seed), 1 + seed % 3
        found, optimum = bounds(case, k, engine=engine), case.optimum(k)
        assert (found <= optimum * (1 + 1e-12)).all() and (found >= 0.6 * optimum).all()


def assert_below(found, optimum, least=0.0):
    for by_name, best in zip(found, optimum, strict=True):
        assert least * best <= max(by_name.values()) <= best * (1 + 1e-12), by_name


@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_optimum(raw_bounds, seed):
    case, k = random_case(seed, 12, MODELS[seed % 5], density=0.12, blue=4), 1 + seed % 4
    assert_below(raw_bounds(case, k), case.optimum(k))


@pytest.mark.parametrize("engine", ["direct", "iterative"])
@pytest.mark.parametrize("seed", range(12))
def test_no_bound_passes_the_optimum_when_walks_stop(raw_bounds, seed, engine):
    case, k = case_with_traps(seed, 13, (0.3, 0.05, 0.001)[seed % 3], directed=seed < 9), 1 + seed % 4
    given = case.options_after([])[:: 1 + seed][: seed % 3]
    assert_below(raw_bounds(case, k, engine=engine, given=given), case.optimum(k, given), least=0.7)


@pytest.mark.parametrize("seed", range(5))
def test_bounds_hold_with_no_time(seed):
    case = random_case(seed, 12, density=0.2)
    found = bounds(case, 3, time_limit=0)
    assert (found >= 1).all() and (found <= case.optimum(3) * (1 + 1e-12)).all()


@pytest.mark.parametrize("engine", ["direct", "iterative"])
@pytest.mark.parametrize("seed", range(6))
def test_no_bound_passes_the_optimum_with_every_option(raw_bounds, seed, engine):
    case, k = case_with_traps(seed, 14, stop=0.02, directed=False), 2 + seed % 2
    if seed % 2:
        case.weights[case.red, case.blue[0]] += ~case.weights[case.red].any(axis=1)  # no dead ends
        case.weights = np.maximum(case.weights, case.weights.T)
    given, reds = case.options_after([])[seed : seed + 2], case.red[seed % 3 :]
    found = raw_bounds(case, k, engine=engine, given=given, candidates=reds)
    assert_below(found, case.optimum(k, given, reds), least=0.8)
    assert found[1]["screened"] > 1


def test_given_shortcuts_have_their_weight(raw_bounds):
    case = from_edges([(0, 1), (1, 2), (2, 3), (3, 4)], blue={4})
    case.options = {"shortcut_weight": 2}
    found, optimum = raw_bounds(case, 1, given=[(0, 4)]), case.optimum(1, [(0, 4)])
    assert_below(found, optimum, least=1 - 1e-8)
    assert min(found[0][name] for name in ("relaxation", "screened", "gain-cuts")) > 0.85 * optimum[0]


@pytest.mark.parametrize("seed", range(5))
def test_bounds_hold_when_adjoints_and_columns_are_wrong(raw_bounds, seed, monkeypatch):
    """Only the charges for residuals stand between these solves and a false proof."""
    solve, column = System.solve, System.column

    def short_solve(system, rhs, transpose=False, roughly=False):
        return solve(system, rhs, transpose, roughly) * (0.999 if transpose else 1)

    def prove_with_errors(prove):
        def run(task):
            with monkeypatch.context() as patch:
                patch.setattr(System, "solve", short_solve)
                patch.setattr(System, "column", lambda *arguments: 0.999 * column(*arguments))
                prove(task)

        return run

    for table in BOUNDS.values():
        for name, prove in table.items():
            monkeypatch.setitem(table, name, prove_with_errors(prove))
    case = random_case(seed, 16, density=0.8, blue=3)
    case.options["shortcut_weight"] = 1e-3  # so small that every bound is all but exact
    assert_below(raw_bounds(case, 1, engine="iterative"), case.optimum(1))


def test_the_screened_bound_needs_no_accurate_solve(raw_bounds, monkeypatch):
    solve = System.solve
    monkeypatch.setattr(System, "excess", lambda system: solve(system, system.chain.inner))
    monkeypatch.setattr(System, "solve", lambda *arguments, **named: 1.01 * solve(*arguments, **named))
    monkeypatch.setattr("conftest.BOUNDS", {each: {"screened": BOUNDS[each]["screened"]} for each in BOUNDS})
    case = random_case(0, 16, density=0.8, blue=3)
    assert_below(raw_bounds(case, 2, engine="iterative"), case.optimum(2), least=0.7)


@pytest.mark.parametrize("engine", ["direct", "iterative"])
@pytest.mark.parametrize("seed", range(10))
def test_for_one_edge_the_bound_is_the_optimum(seed, engine):
    case = random_case(seed, 25, MODELS[seed % 5]) if seed < 7 else case_with_traps(seed, 25, stop=0.01)
    np.testing.assert_allclose(bounds(case, 1, engine=engine), case.optimum(1), rtol=1e-6)


def paths_on_a_clique(count):
    paths = [(0 if place % 3 == 0 else 7 + place, 8 + place) for place in range(3 * count)]
    return from_edges([*combinations(range(7), 2), (1, 7), (2, 7), *paths], blue={7})


def test_probing_finds_the_pockets_that_need_a_whole_shortcut(raw_bounds, monkeypatch):
    """Five paths hang from a clique, and four shortcuts leave one of them without."""
    monkeypatch.setattr(probing, "EVALUATIONS", FULL_EFFORT)
    case = paths_on_a_clique(5)
    found, best = raw_bounds(case, 4)[1], hitshort.bmmh(*case.arguments, k=4).f
    assert 1.05 * found["relaxation"] < found["probing"] <= best


def test_a_bound_above_the_answer_is_an_internal_error(run, monkeypatch):
    monkeypatch.setitem(BOUNDS[MEAN], "relaxation", lambda task: task.proof.add(1.000001 * task.answer))
    assert "internal error: the relaxation bound" in run("bmah", *sample("karate"), "-k", 2, "--bound", code=1).stderr


def test_an_interrupt_keeps_the_best_bound_so_far(run, monkeypatch):
    def interrupt(task):
        raise KeyboardInterrupt

    monkeypatch.setitem(BOUNDS[MEAN], "screened", interrupt)
    result = json.loads(run("bmah", *sample("karate"), "-k", 3, "--bound", "--format", "json", code=130).stdout)
    assert result["k"] == 3 and result["bound"] == "relaxation" and 0 < result["gap"] < 0.1


def test_a_bound_on_g_serves_for_f(monkeypatch):
    monkeypatch.setitem(BOUNDS, MEAN, {"relaxation": lambda task: task.proof.add(5)})
    on_f = {"relaxation": lambda task: task.proof.add(1.5), "mean": BOUNDS[MAXIMUM]["mean"]}
    monkeypatch.setitem(BOUNDS, MAXIMUM, on_f)
    assert hitshort.bmmh(*sample("karate"), k=3, bound=True).lower_bound == 5


def test_a_huge_gap_is_explained(run, monkeypatch):
    monkeypatch.setitem(BOUNDS, MEAN, {"relaxation": lambda task: task.proof.add(2)})
    assert (
        "tells little here. The answer may still be good" in run("bmah", *sample("karate"), "-k", 2, "--bound").stderr
    )


@pytest.mark.parametrize("seed", range(4))
def test_bounds_respect_given_shortcuts_and_candidates(seed):
    case = random_case(seed, 12, density=0.2, blue=3)
    given, reds = case.options_after([])[:2], case.red[-3:]
    found, optimum = bounds(case, 4, given=given, candidates=reds), case.optimum(4, given, reds)
    assert (found <= optimum * (1 + 1e-12)).all() and (found >= 0.9 * optimum).all()


def test_a_slow_node_that_no_candidate_helps_sets_the_bound():
    case = from_edges([(0, 1), (1, 2), (2, 5), (3, 4), (4, 6)], blue={5, 6})
    result = hitshort.bmmh(*case.arguments, k=1, bound=True, candidates=[3, 4])
    assert result.f == pytest.approx(9) and result.lower_bound == pytest.approx(9, rel=0.01)


def test_the_summary_says_it_in_words(run):
    assert "no 3 edges can bring g below" in (text := run("bmah", *sample("karate"), "-k", 3, "--bound").stderr)
    assert "% of optimal" in text


def test_a_gain_cut_allows_for_the_steps_that_it_does_not_list():
    """600 equal arms are more than a cut lists. Each edit takes one step off the sum of h, so any k are the best."""
    arcs = [arc for arm in range(600) for arc in ((f"tip {arm}", f"base {arm}"), (f"base {arm}", "blue"))]
    result = hitshort.bmah(arcs, {tail for tail, _ in arcs}, k=10, directed=True, rewire=True, bound=True)
    assert result.g == pytest.approx(1.5 - 10 / 1200) and result.lower_bound == pytest.approx(result.g, rel=1e-6)
    assert result.lower_bound <= result.g


@pytest.mark.parametrize("evaluations", range(12, 25))
def test_covers_prove_nothing_above_the_goal_that_they_were_found_for(monkeypatch, evaluations):
    """Probing is cut short at each stage, with a goal below the optimum. A false bound is an internal error."""
    monkeypatch.setattr(probing, "EVALUATIONS", (evaluations, evaluations))
    monkeypatch.setitem(BOUNDS, MAXIMUM, {name: BOUNDS[MAXIMUM][name] for name in ("relaxation", "probing")})
    result = hitshort.bmmh(*paths_on_a_clique(3).arguments, k=2, bound=True)
    assert 1 < result.lower_bound <= result.f


def test_on_a_large_graph_a_fair_gap_ends_the_search(monkeypatch):
    case = random_case(3, 150, blue=20)
    thorough = hitshort.bmah(*case.arguments, k=8, bound=True)
    monkeypatch.setattr("hitshort.bounds.task.LARGE_GRAPH", 0)
    quick = hitshort.bmah(*case.arguments, k=8, bound=True)
    assert quick.g / 1.01 < quick.lower_bound < thorough.lower_bound
    assert quick.timings["solves"] < thorough.timings["solves"]


def test_probing_stops_once_its_linear_programmes_have_had_their_work(monkeypatch):
    def solves(programme_work):
        monkeypatch.setattr("hitshort.bounds.probing.PROGRAMME_WORK", programme_work)
        result = hitshort.bmmh(*sample("karate"), k=5, bound=True)
        assert 0.8 * result.f < result.lower_bound < result.f
        return result.timings["solves"]

    assert solves(1) < solves(1e30)


def test_the_seconds_of_the_bound_leave_out_those_of_reach(monkeypatch):
    clock = SimpleNamespace(now=0, perf_counter=lambda: clock.now)

    def take_a_minute(*_):
        clock.now += 60

    monkeypatch.setattr("hitshort.runs.tracer.time", clock)
    monkeypatch.setattr("hitshort.runs.tracer.within", take_a_minute)
    result = hitshort.bmah(*sample("karate"), k=3, bound=True)
    assert clock.now == 60 and result.timings["bound"] == 0
