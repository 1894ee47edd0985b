"""One contract for every method, then what is particular to each."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from conftest import sample
from drivers import search_on, solve
from oracle import MODELS, assert_true_trace, from_edges, hitting_times, random_case

import hitshort
from hitshort.methods import METHODS, asymm, kcenter, rov
from hitshort.sampling.walks import centrality


@pytest.mark.parametrize("method", METHODS)
class TestContract:
    @pytest.mark.parametrize("engine", ["direct", "iterative"])
    @pytest.mark.parametrize("model", ["plain", "everything"])
    def test_valid_new_distinct_edges_with_a_true_trace(self, method, model, engine):
        case = random_case(5, 20, model)
        result = solve(method, case, 4, engine=engine)
        assert len(set(result.shortcuts)) == 4
        assert_true_trace(case, result)  # which also checks that each edge is new, and red to blue

    def test_the_same_seed_gives_the_same_result(self, method):
        case = random_case(6)
        assert solve(method, case, 3, seed=4, jobs=1).trace.equals(solve(method, case, 3, seed=4, jobs=2).trace)

    def test_a_k_past_saturation_adds_every_possible_edge(self, method):
        case = random_case(7, 9, density=0.3)
        result = solve(method, case, 1000, bound=True)
        assert set(result.shortcuts) == {(r, b) for r in case.red for b in case.blue if not case.weights[r, b]}
        assert any("all are added" in note for note in result.notes) and result.gap == 0
        assert_true_trace(case, result)

    def test_given_and_candidates_are_respected(self, method):
        case = random_case(8, blue=6)
        missing = [(r, b) for r in case.red for b in case.blue if not case.weights[r, b]]
        given, pairs = missing[:2], missing[1::7]
        result = solve(method, case, 3, given=given, candidates=pairs)
        assert result.shortcuts[:2] == given and len(result.shortcuts) == 5 and set(result.shortcuts[2:]) <= set(pairs)
        assert_true_trace(case, result)
        assert {red for red, _ in solve(method, case, 4, candidates=case.red[-3:]).shortcuts} <= set(case.red[-3:])

    @pytest.mark.parametrize("k", [5, 1000])
    def test_the_cap_is_kept_and_the_budget_still_spent(self, method, k):
        case = random_case(8, blue=6)
        red = case.red[case.weights[np.ix_(case.red, case.blue)].sum(axis=1).argmin()]
        given = [(red, blue) for blue in case.blue if not case.weights[red, blue]][:2]
        few = {"rov_candidates": 1} if method == "rov" else {}
        result = solve(method, case, k, given=given, max_per_node=1, **few)
        reds = [red for red, _ in result.shortcuts[1:]]
        assert len(set(reds)) == len(reds) == min(k + 1, len(case.options_after([])))
        assert "the given edits pass --max-per-node at 1 node" in " ".join(result.notes)
        assert_true_trace(case, result)

    def test_nothing_to_do(self, method):
        assert solve(method, random_case(6), 0).shortcuts == []
        lone = from_edges([(0, 1), (1, 2)], blue={1, 2})
        assert solve(method, lone, 1, bound=True).trace["g"].tolist() == [1, 1]


def test_minimax_solves_the_path_where_no_single_edge_helps():
    result = hitshort.bmmh(*sample("path5"), k=2)
    assert sorted(result.shortcuts) == [("1", "3"), ("5", "3")] and result.f == pytest.approx(2)


@pytest.mark.parametrize("model", MODELS)
def test_minimax_is_never_worse_than_via_bmah_and_near_the_optimum(model):
    for seed in range(4):
        case = random_case(seed, 12, model, density=0.2)
        f = solve("minimax", case, 3).f
        assert f <= solve("via-bmah", case, 3).f * (1 + 1e-9) and f <= 1.05 * case.optimum(3)[1]
        assert solve("minimax", case, 3, time_limit=0).f <= solve("via-bmah", case, 3).f * (1 + 1e-9)


@pytest.mark.parametrize("model", MODELS)
def test_the_quasi_metric_is_the_papers(model):
    case = random_case(2, 15, model)
    search, nodes = search_on(case)
    red = nodes[: search.problem.red]
    to_node = np.column_stack([hitting_times(case.weights, np.arange(15) == node) for node in red])
    expected = np.block([[to_node[red], case.times()[:, None]], [to_node[case.blue].max(axis=0), 0]])
    np.testing.assert_allclose(asymm.quasi_metric(search), expected, rtol=1e-9)


def test_the_quasi_metric_is_accurate_beside_nodes_that_are_hard_to_reach():
    case = from_edges(list(pairwise(range(70))), blue=range(8, 70))
    case.weights[10:], case.options = np.triu(case.weights)[10:], {"directed": True}
    case.weights[10:, 9] = 1
    case.weights[69, 9] = 1000  # the heaviest node, which one walk in 2^60 reaches
    expected = np.column_stack([hitting_times(case.weights, np.arange(70) == node)[:8] for node in range(8)])
    case.options["weighted"] = True
    np.testing.assert_allclose(asymm.quasi_metric(search_on(case)[0])[:8, :8], expected, rtol=1e-9)


def test_the_papers_lemma_behind_asymm_is_false():
    case = from_edges([(3, 2), (2, 0), (0, 1), (1, 4)], blue={2, 3, 4})
    distance = asymm.quasi_metric(search_on(case)[0])
    radius = min(distance[:, [centre, 2]].min(axis=1).max() for centre in (0, 1))
    assert radius == pytest.approx(2) and case.optimum(1)[1] == pytest.approx(1.8)


@pytest.mark.parametrize("seed", range(40))
def test_k_center_stays_within_its_proven_factor(seed):
    from scipy.sparse.csgraph import shortest_path

    rng, size, k = np.random.default_rng(seed), 12, 1 + seed % 3
    distance = shortest_path(10 ** rng.uniform(0, 1 + seed % 8, (size, size)))

    def radius(centres):
        return distance[:, [0, *centres]].min(axis=1).max()

    optimum, centres = min(map(radius, combinations(range(size), k))), kcenter.k_center(distance, np.array([0]), k)
    assert len(centres) <= k and radius(centres) <= kcenter.proven_factor(size) * optimum
    # The step that the proof rests on: at the optimal radius it must not give up.
    at_optimum = kcenter.centres_for(distance, distance[:, 0], k, optimum)
    assert len(at_optimum) <= k and radius(at_optimum) <= kcenter.proven_factor(size) * optimum


def test_k_center_finds_a_hub_that_farthest_first_misses():
    distance = np.full((8, 8), 1000.0)
    distance[2:, 1], distance[1, 0] = 1, 999
    np.fill_diagonal(distance, 0)
    assert kcenter.farthest_first(distance, distance[:, 0], [], 1)[1] == 1000
    assert kcenter.k_center(distance, np.array([0]), 1) == [1]


def test_asymm_refuses_what_it_cannot_do(monkeypatch):
    chain = from_edges(list(pairwise(range(5))), blue={4})
    chain.weights, chain.options = np.triu(chain.weights), {"directed": True}
    with pytest.raises(hitshort.HitshortError, match="strongly connected"):
        solve("asymm", chain, 1)
    monkeypatch.setattr(asymm, "MAX_RED", 5)
    with pytest.raises(hitshort.HitshortError, match="minimax"):
        solve("asymm", random_case(0), 1)


def test_asymm_serves_each_component_of_an_undirected_graph():
    case = from_edges([*pairwise(range(5)), *pairwise(range(5, 10))], blue={0, 5})
    assert sorted(red // 5 for red, _ in solve("asymm", case, 2).shortcuts) == [0, 1]


def exact_centrality(case):
    steps = case.weights / case.weights.sum(axis=1, keepdims=True)
    steps[case.blue] = 0
    scores = []
    for node in case.red:
        mass, score = (case.labels == "red") / len(case.red), 0
        for step in range(8):
            score += mass[node] * (8 - step)
            mass[node] = 0
            mass = mass @ steps
        scores.append(score)
    return np.array(scores)


@pytest.mark.parametrize("model", ["plain", "everything"])
def test_centrality_matches_direct_computation(model):
    case = random_case(1, 14, model)
    sampled = centrality(search_on(case)[0].problem.chain, 10, 40_000, np.random.default_rng(0))
    np.testing.assert_allclose(sampled, exact_centrality(case), rtol=0.02)


def test_the_centrality_baselines_follow_their_rules():
    case = random_case(4, 26, blue=10)
    central, degree = exact_centrality(case), case.weights[case.red].sum(axis=1)

    def reds(method, k, **options):
        return [
            red
            for red, _ in hitshort.bmah(
                *case.arguments, k=k, method=method, centrality_walks=40_000, **options
            ).shortcuts
        ]

    counts = np.zeros(len(case.red))
    for red in reds("republik", 12):
        scores = central / (degree + 1) / (1 + counts)
        assert scores[case.red == red] >= 0.98 * scores.max()
        counts[case.red == red] += 1
    for method, scores in (("rcn", central), ("rwcn", central / (degree + 1))):
        drawn = set(reds(method, 12, top_share=0.25))
        assert len(drawn) > 1 and min(scores[case.red == red] for red in drawn) >= 0.98 * np.sort(scores)[-4]


def test_random_draws_both_ends_uniformly():
    case = from_edges([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], blue={3, 4, 5})
    pairs = [solve("random", case, 1, seed=seed, candidates=[0, 1]).shortcuts[0] for seed in range(180)]
    assert len(set(pairs)) == 6 and all(15 <= pairs.count(pair) <= 45 for pair in set(pairs))


@pytest.mark.parametrize("model", MODELS)
def test_rov_scores_match_direct_computation(model):
    case = random_case(3, 22, model, blue=9)
    case.weights[case.blue[0]] = 0  # a node with no way on
    if not case.options["directed"]:
        case.weights[:, case.blue[0]] = 0
    degree, marks = case.weights.sum(axis=0) + case.weights.sum(axis=1), np.zeros(22)
    for sign, group in ((1, case.red), (-1, case.blue)):
        marks[group[np.argsort(-degree[group], kind="stable")[: -(-len(group) // 10)]]] = sign

    def controversy(weights):
        ranks = []
        for group in (case.red, case.blue):
            restart, out = np.isin(np.arange(22), group) / len(group), weights.sum(axis=1, keepdims=True)
            steps = np.where(out > 0, weights / np.where(out > 0, out, 1), restart)
            ranks.append(np.linalg.solve(np.eye(22) - 0.85 * steps.T, 0.15 * restart))
        return marks @ (ranks[0] - ranks[1])

    search, nodes = search_on(case)
    pairs = rov.candidate_pairs(search, 1000)
    expected = np.array([controversy(case.linked([pair])) for pair in nodes[pairs]])
    assert len(pairs) == (case.weights[np.ix_(case.red, case.blue)] == 0).sum()
    np.testing.assert_allclose(rov.controversy_after(search, pairs), expected, atol=1e-10)
    chosen = [controversy(case.linked([pair])) for pair in solve("rov", case, 3).shortcuts]
    np.testing.assert_allclose(chosen, np.sort(expected)[:3], atol=1e-10)


@pytest.mark.parametrize("model", MODELS)
def test_swaps_are_never_worse_than_greedy_and_near_the_optimum(model):
    for seed in range(4):
        case = random_case(seed, 13, model, density=0.1)
        assert solve("swaps", case, 3).g <= min(solve("greedy", case, 3).g * (1 + 1e-9), 1.02 * case.optimum(3)[0])


def test_swaps_mend_a_greedy_first_step():
    path = from_edges([(node, node + 1) for node in range(30)], blue={0, 30})
    assert solve("swaps", path, 2).g == pytest.approx(path.optimum(2)[0]) != solve("greedy", path, 2).g
