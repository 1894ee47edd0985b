"""--given, --until, --candidates and --blue-end."""

import networkx as nx
import numpy as np
import pytest
from conftest import sample
from oracle import from_edges, hitting_times, random_case

import hitshort

KARATE = sample("karate")


@pytest.mark.parametrize("engine", ["direct", "iterative"])
@pytest.mark.parametrize("blue_end", ["spread", "nearest", "reverse"])
def test_twelve_steps_then_eight_equal_twenty(run, blue_end, engine):
    command = ["bmah", *sample("polarised"), "--blue-end", blue_end, "--engine", engine]
    continued = run(*command, "-k", 8, "--given", "-", stdin=run(*command, "-k", 12).stdout).stdout
    for ours, theirs in zip(continued.split()[1:], run(*command, "-k", 20).stdout.split()[1:], strict=True):
        assert ours.split(",")[:3] == theirs.split(",")[:3]
        assert float(ours.split(",")[3]) == pytest.approx(float(theirs.split(",")[3]), rel=1e-9)


@pytest.mark.parametrize("until", [8, "50%"])
def test_until_stops_as_soon_as_g_is_that_low(until):
    g = hitshort.bmah(*KARATE, until=until).trace["g"].tolist()
    assert g[-1] <= (8 if until == 8 else g[0] / 2) < g[-2]


def test_until_on_f_keeps_the_target_through_the_swaps():
    result = hitshort.bmmh(*KARATE, until="60%")
    assert result.f <= 0.6 * result.trace["f"][0] and len(result.shortcuts) <= len(
        hitshort.bmmh(*KARATE, until="60%", method="via-bmah").shortcuts
    )


@pytest.mark.parametrize("seed", [43, 50])
def test_minimax_never_needs_more_edges_than_via_bmah(seed):
    case = random_case(seed, 14, density=0.1, blue=4)
    ours, theirs = (hitshort.bmmh(*case.arguments, until="60%", method=name) for name in ("minimax", "via-bmah"))
    assert len(ours.shortcuts) <= len(theirs.shortcuts) and ours.f <= 0.6 * ours.trace["f"][0]


def test_greedy_plus_with_a_target_is_charged_only_for_the_rounds_that_it_takes():
    result = hitshort.bmah(*sample("polarised"), until="99%", method="greedy-plus", epsilon=0.2)
    assert len(result.shortcuts) == 1 and result.parameters["guaranteed"]


def test_until_with_a_cap_or_out_of_reach(run):
    assert "-k stopped the run" in run("bmah", *KARATE, "--until", 3, "-k", 2).stderr
    assert "cannot be reached" in run("bmah", *KARATE, "--until", 1.01, code=1).stderr
    assert hitshort.bmah(*KARATE, until="100%").shortcuts == []


def test_a_share_of_the_red_nodes_is_rounded_up():
    assert [len(hitshort.bmah(*KARATE, k=k).shortcuts) for k in ("10%", "100%", "0.1%")] == [2, 17, 1]
    assert len(hitshort.bmah(*sample("polarised"), k="1.4%").shortcuts) == 21


def test_greedy_takes_the_best_of_the_candidates():
    case = random_case(2)
    edges = case.options_after([])[::3]
    best = min(case.times([edge]).mean() for edge in edges)
    for candidates in (edges, [red for red, _ in edges], [edge[::-1] for edge in edges]):
        assert hitshort.bmah(*case.arguments, k=1, candidates=candidates).g == pytest.approx(best)


def test_spread_uses_every_blue_node_before_any_twice():
    blues = [blue for _, blue in hitshort.bmah(*KARATE, k=17).shortcuts]
    assert len(set(blues)) == 17


@pytest.mark.parametrize("seed", range(4))
def test_nearest_takes_the_closest_blue_non_neighbour(seed):
    case = random_case(seed, 40, density=0.03, blue=10)
    shortcuts = hitshort.bmah(*case.arguments, k=8, blue_end="nearest").shortcuts
    for count, (red, blue) in enumerate(shortcuts):
        hops = nx.shortest_path_length(nx.from_numpy_array(case.weights), red)
        assert hops[blue] == min(hops[other] for other in case.blue if not case.linked(shortcuts[:count])[red, other])


@pytest.mark.parametrize("model", ["plain", "weighted", "neutral"])
def test_reverse_is_greedy_from_blue_to_red(model):
    case = random_case(1, 24, model, density=0.1, blue=10)
    result = hitshort.bmah(*case.arguments, k=5, blue_end="reverse", **case.options)

    def back(shortcuts):
        return hitting_times(case.linked(shortcuts), case.labels == "red")[case.blue].mean()

    for count, (red, _) in enumerate(result.shortcuts):
        before = result.shortcuts[:count]
        best = min(back([*before, (red, blue)]) for blue in case.blue if not case.linked(before)[red, blue])
        assert back(result.shortcuts[: count + 1]) == pytest.approx(best)
    assert (result.reverse["g_before"], result.reverse["g"]) == pytest.approx((back([]), back(result.shortcuts)))
    assert result.g == pytest.approx(hitshort.bmah(*case.arguments, k=5, **case.options).g)


def test_reverse_reports_both_directions_and_needs_undirected_edges(run):
    assert "blue to red: g" in run("bmah", *KARATE, "-k", 2, "--blue-end", "reverse").stderr
    assert "undirected" in run("bmah", *KARATE, "-k", 2, "--blue-end", "reverse", "--directed", code=2).stderr


def test_reverse_falls_back_on_blue_nodes_that_cannot_reach_red():
    case = from_edges([(0, 1), (1, 2), (3, 4)], blue={2, 3, 4})
    result = hitshort.bmah(*case.arguments, k=5, blue_end="reverse")
    np.testing.assert_allclose(result.g, case.times(result.shortcuts).mean())
    assert len(result.shortcuts) == 5 and any("blue to red" in note for note in result.notes)
