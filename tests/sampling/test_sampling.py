"""Sampled estimates against exact values."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from conftest import sample
from drivers import search_on
from oracle import MODELS, from_edges, random_case

import hitshort
from hitshort.compiled import compiled
from hitshort.engine.updates import Updates
from hitshort.model.options import Solving
from hitshort.sampling.truncation import Truncation
from hitshort.sampling.walks import open_walker


@pytest.mark.parametrize("model", MODELS)
def test_the_interval_covers_g_as_often_as_promised(model):
    case, trials = random_case(2, 20, model), 30
    exact, covered, close = case.times().mean(), 0, 0
    for seed in range(trials):
        result = hitshort.evaluate(
            *case.arguments, estimate=True, epsilon=0.1, delta=0.1, seed=seed, jobs=1, **case.options
        )
        covered += result.interval[0] <= exact <= result.interval[1]
        close += abs(result.g / exact - 1) <= 0.1
        assert result.f is None and result.interval[1] <= result.g / 0.9 and result.interval[0] >= result.g / 1.1
    assert min(covered, close) >= 0.9 * trials


def test_every_step_of_a_trace_is_estimated():
    best = hitshort.bmah(*sample("karate"), k=3)
    estimated = hitshort.evaluate(*sample("karate"), best, estimate=True, epsilon=0.02)
    np.testing.assert_allclose(estimated.trace["g"], best.trace["g"], rtol=0.02)


@pytest.mark.parametrize("model", MODELS)
def test_the_gain_estimator_is_unbiased(model):
    case = random_case(3, 14, model, density=0.15, blue=5)
    search, _ = search_on(case)
    problem, (first, *_) = search.problem, case.options_after([])
    counts = 1 * (case.red == first[0])
    with open_walker(problem.chain, problem.updates, Solving(jobs=1)) as walker:
        batches = np.array([walker.run(counts, 4000, 10**9, 10, savings=True).savings / 4000 for _ in range(60)])
    for edge in case.options_after([first]):
        gains = batches[:, np.flatnonzero(case.red == edge[0])[0]]
        exact = case.times([first]).mean() - case.times([first, edge]).mean()
        assert abs(gains.mean() - exact) <= 4.5 * gains.std() / math.sqrt(60) + 1e-12


@pytest.mark.parametrize("size", [20, 150])
@pytest.mark.parametrize("model", MODELS)
def test_the_spectral_radius_is_safe_and_the_cut_misses_little(model, size):
    chain = search_on(random_case(1, size, model, blue=2))[0].problem.chain
    steps, truncation = chain.adjacency.toarray() / chain.degree[:, None], Truncation.of(chain)
    radius = np.abs(np.linalg.eigvals(steps)).max()
    assert radius <= truncation.radius <= radius + 0.1 * (1 - radius)
    tail = np.linalg.matrix_power(steps, truncation.length(0.05) + 1) @ np.linalg.solve(
        np.eye(chain.size) - steps, np.ones(chain.size)
    )
    assert tail[: chain.starts].mean() <= 0.05


def test_an_acyclic_graph_can_be_sampled():
    graph = sp.diags_array([np.ones(99)], offsets=[1])
    result = hitshort.evaluate(graph, ["red"] * 99 + ["blue"], directed=True, estimate=True)
    assert result.interval[0] <= 50 <= result.interval[1]


def test_a_walk_cut_at_l_plus_one_steps_has_the_mean_of_the_sum_to_l():
    chain = search_on(random_case(1, blue=2))[0].problem.chain
    steps = chain.adjacency.toarray() / chain.degree[:, None]
    with open_walker(chain, Updates.of(chain, 1), Solving(jobs=1)) as walker:
        mean = walker.run(np.zeros(chain.starts, int), 200_000, 3, 3).mean
    assert mean == pytest.approx((1 + steps.sum(axis=1) + (steps @ steps).sum(axis=1)).mean(), rel=0.003)


def test_jobs_do_not_change_the_walks():
    one, three = (hitshort.evaluate(*sample("polarised"), estimate=True, jobs=jobs) for jobs in (1, 3))
    assert one.g == three.g and one.parameters == three.parameters and one.parameters["steps"] > 2_000_000


def test_the_papers_schedules():
    path = from_edges([(0, 1), (1, 2)], blue={2})
    result = hitshort.evaluate(*path.arguments, estimate=True, schedule="hoeffding", epsilon=0.3, delta=0.1)
    per_node = math.ceil(((result.parameters["walk_length"] - 1) / 0.15) ** 2 * math.log(2 * 3 / 0.1))
    assert 0 <= result.parameters["walks"] - 2 * per_node <= 128 and result.g == pytest.approx(3.5, rel=0.02)
    options = {"schedule": "hoeffding", "epsilon": 0.1, "spectral_radius": 0.1, "start_share": 0.1}
    for voided in (
        hitshort.evaluate(*sample("karate"), estimate=True, **options),
        hitshort.bmah(*sample("karate"), k=2, method="greedy-plus", **options),
    ):
        assert not voided.parameters["guaranteed"] and any("no guarantee" in note for note in voided.notes)


@pytest.mark.parametrize("command", [["eval", "--estimate"], ["bmah", "-k", 20, "--method", "greedy-plus"]])
def test_very_long_walks_are_refused_with_the_figure(run, write, command):
    edges = write("".join(f"{node} {node + 1}\n" for node in range(20_000)))
    parts = write("".join(f"{node} {'red' if node else 'blue'}\n" for node in range(20_001)), "parts")
    message = run(command[0], edges, parts, *command[1:], code=1).stderr
    assert "e+1" in message and "exact engine" in message and "--max-steps" in message


def test_greedy_plus_ends_near_exact_greedy():
    exact = hitshort.bmah(*sample("polarised"), k=20).g
    assert hitshort.bmah(*sample("polarised"), k=20, method="greedy-plus").g <= 1.01 * exact


@pytest.mark.parametrize("model", ["plain", "everything"])
def test_the_bicriteria_guarantee_holds_against_brute_force(model):
    for seed in range(5):
        case = random_case(seed, 18, model, density=0.08, blue=9)
        result = hitshort.bmah(*case.arguments, k=2, bicriteria=0.1, **case.options)
        top = 18**3 if model == "plain" else case.times().mean()
        assert len(result.shortcuts) == math.ceil(2 * math.log(top / 0.1))
        assert result.g <= 1.1 * case.optimum(2)[0] and any("1.1 times" in note for note in result.notes)


def test_greedy_plus_spends_its_own_bicriteria_budget(run):
    result = hitshort.bmah(*sample("karate"), k=1, method="greedy-plus", bicriteria=0.25)
    assert len(result.shortcuts) == math.ceil(2 * math.log(34**3 / 0.25)) and "2.25 times" in result.notes[-1]
    assert (
        "1/(4k)"
        in run("bmah", *sample("karate"), "-k", 2, "--method", "greedy-plus", "--bicriteria", 0.2, code=2).stderr
    )


def test_kernels_compile_where_nothing_can_be_cached():
    namespace = {}
    exec("def double(value): return 2 * value", namespace)  # numba has no folder for a function without a file
    assert compiled(namespace["double"])(21) == 42


@pytest.mark.parametrize("model", ["plain", "everything"])
@pytest.mark.parametrize("schedule", ["adaptive", "hoeffding"])
def test_walks_start_by_the_weights(model, schedule):
    case = random_case(2, 12, model, density=0.25, blue=4)
    times, start = case.times(), np.zeros(12)
    start[case.red[[times.argmin(), times.argmax()]]] = 1, 9
    g, options = 0.1 * times.min() + 0.9 * times.max(), {"epsilon": 0.03 if schedule == "adaptive" else 0.2}
    result = hitshort.evaluate(
        *case.arguments, estimate=True, start=start, schedule=schedule, **options, **case.options
    )
    assert result.interval[0] <= g <= result.interval[1] and result.g == pytest.approx(g, rel=0.03)
    assert times.mean() != pytest.approx(g, rel=0.06)


def test_greedy_plus_and_a_sampled_reach_follow_the_weights():
    arcs = [("a", "b"), ("b", "x"), ("b", "s"), ("c", "d"), ("d", "e"), ("e", "x")]
    reds, options = set("abcdes"), {"directed": True, "start": {"a": 9, "c": 1}}
    assert hitshort.evaluate(arcs, reds, estimate=True, **options).reach["before"] == pytest.approx(0.55, abs=0.02)
    assert hitshort.bmah(arcs, reds, k=1, method="greedy-plus", walk_steps=20_000, **options).shortcuts == [("a", "x")]
