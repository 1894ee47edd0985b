"""No bound may exceed the optimum that brute force finds."""

import numpy as np
import pytest
from conftest import sample
from oracle import MODELS, case_with_traps, from_edges, random_case

import hitshort
from hitshort.engine import iterative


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


@pytest.mark.parametrize("seed", range(5))
def test_bounds_hold_with_sloppy_solves(seed, monkeypatch):
    for name in ("TOLERANCE", "ACCEPTABLE", "SINGLE_REDUCTION"):
        monkeypatch.setattr(iterative, name, 1e-3)
    case = random_case(seed, 16, density=0.6, blue=3)
    assert (bounds(case, 2, engine="iterative") <= case.optimum(2) * (1 + 1e-8)).all()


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
