"""Which reading of the graph and of its groups is taken. This is the only place that ranks them.

1. Each reading of EDGES is tried under each naming of its nodes, with each reading of PARTS. A trial's score adds up
   what speaks against it: nodes without a label, labelled names that are no node, and columns that are weak evidence.
2. The trials within MARGIN of the lowest score fit about as well. Of these the most usual is taken, and a note names
   any other that fits no worse and gives another graph.
3. If two are as usual, fit as well and give different graphs, the run stops and names the option for each.
4. If nothing fits, the remote readings are tried, and PARTS has to bear one out.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from hitshort.model.notes import Notes
from hitshort.model.options import ReadOptions
from hitshort.read import explanations
from hitshort.read.doubts import note_doubts
from hitshort.read.graphs.edges import Edges
from hitshort.read.graphs.namings import naming_offer
from hitshort.read.groups.labels import Labels
from hitshort.read.groups.own_output import is_own_split
from hitshort.read.readings import Offer, Reading, Standing
from hitshort.read.trials import Trial

MARGIN = 0.2  # by which a trial must be better than a more usual one, to take its place
EVEN = 0.05  # scores this close are even
ANY_MISFIT = 0.3  # more than the margin: where one trial fits exactly, another's single misfit is no accident
UNREADABLE = 0.6
COUNTER = 0.1  # less than the margin: nodes are often listed in order, and a tree has a row for each child
EDGE_IDS = 0.5  # a counter that does not fit PARTS exactly counts something else
LOOPS = 0.15
TWO_KINDS = 0.4
BAD_FIT = 0.25  # the share without a label; less is more likely an oversight than a misreading
TINY = 20  # nodes, among which a form may seem evident by chance
MOST_UNUSED = 1 / 3  # of the names in a PARTS that bears a reading out

GroupOffers = Callable[[Edges], Offer[Labels | None]]


class Match(NamedTuple):
    edges: Edges
    labels: Labels | None
    options: list[str]  # the words that pin the reading
    set_aside: list[dict[str, str]]


def weakness(*readings: Reading) -> float:
    """The part of the score that a sample gives, before the whole file is read."""
    return sum(
        COUNTER * (flaws.counts_rows or flaws.never_repeats)
        + flaws.few_values
        + LOOPS * flaws.has_loops
        + TWO_KINDS * flaws.are_two_kinds
        for flaws in (reading.flaws for reading in readings)
    )


def score(trial: Trial) -> float:
    points = weakness(*trial.readings)
    if trial.error:
        return points + UNREADABLE
    if trial.unlabelled:
        points += trial.unlabelled + ANY_MISFIT * trial.is_checked
    if trial.unused:
        points += trial.unused / 2 + ANY_MISFIT  # half, as PARTS may well cover more than this graph
    if trial.is_checked and (trial.unlabelled or trial.unused):
        points += EDGE_IDS * trial.readings[0].flaws.never_repeats
    return points


def choose(graph: Offer[Edges], groups: GroupOffers, options: ReadOptions, notes: Notes) -> Match:
    trials = _search(graph, groups, options, Standing.POSSIBLE)
    best = _best(trials)
    if (best.error or best.unlabelled > BAD_FIT) and not _is_final(best):
        everything = _search(graph, groups, options, Standing.REMOTE)
        borne_out = [trial for trial in everything if _is_borne_out(trial)]
        trials = borne_out or everything
        best = _best(borne_out) if borne_out else best
    if best.error or best.unused == 1 or (best.unlabelled and best.is_checked):
        raise explanations.failure(best, trials)
    rivals = [trial for trial in trials if _is_rival(trial, best)]
    ties = [trial for trial in rivals if _is_tie(trial, best)]
    if splits := [trial for trial in rivals if is_own_split(trial.edges, trial.labels, best.labels)]:
        best, rivals, ties = splits[0], [best], []
    better = [trial for trial in rivals if score(trial) < score(best) - EVEN]
    if ties or (better and options.strict):
        raise explanations.ambiguity(best, ties or better)
    best.notes.pass_to(notes)
    explanations.note_choice(best, rivals, notes)
    note_doubts(best.edges, best.labels, notes)
    set_aside = explanations.set_aside(best, rivals, trials)
    return Match(best.edges, best.labels, explanations.pins(best, options), set_aside)


def _best(trials: list[Trial]) -> Trial:
    most_usual = min(trials, key=lambda trial: trial.standing)
    if most_usual.error and len(most_usual.readings) == 1:  # another reading must not hide a fault in EDGES
        trials = [most_usual, *(trial for trial in trials if trial.is_all_labelled)]
    lowest = min(map(score, trials))
    close = [trial for trial in trials if score(trial) <= lowest + MARGIN]
    return min(close, key=lambda trial: (trial.standing, score(trial)))


def _is_final(trial: Trial) -> bool:
    """A matrix with one bad cell is no list of edges, though its first two columns may fit."""
    if trial.error:
        return trial.readings[-1].standing is Standing.EVIDENT
    return trial.readings[0].standing is Standing.EVIDENT and len(trial.edges.names) > TINY


def _is_borne_out(trial: Trial) -> bool:
    return trial.is_remote and trial.is_all_labelled and trial.unused < MOST_UNUSED


def _is_rival(trial: Trial, best: Trial) -> bool:
    if trial is best or trial.error or trial.is_remote > best.is_remote or (trial.unlabelled and trial.is_checked):
        return False
    leeway = min(EVEN + weakness(*best.readings), MARGIN)  # a weak reading has to be better by more
    return score(trial) <= score(best) + leeway and not best.gives_the_same_as(trial)


def _is_tie(rival: Trial, best: Trial) -> bool:
    """Between two usual readings, any difference in fit decides."""
    is_even = score(rival) <= score(best) + (EVEN if best.standing else 0)
    return is_even and rival.standing == best.standing and best.has_witness


def _search(graph: Offer[Edges], groups: GroupOffers, options: ReadOptions, limit: Standing) -> list[Trial]:
    """The trials, less those whose weakness alone rules them out, so that a large file is seldom read twice."""
    trials: list[Trial] = []
    for reading in sorted(graph.readings, key=lambda each: (weakness(each), each.standing)):
        lowest = min((score(trial) for trial in trials if not trial.error), default=math.inf)
        if reading.standing > limit or weakness(reading) > lowest + MARGIN:
            continue
        read = Trial(options).then(graph, reading)
        if read.error:
            trials.append(read)
            continue
        namings = naming_offer(read.edges)
        for naming in namings.readings:
            named = read.then(namings, naming)
            forms = groups(named.edges)
            own = [named.then(forms, form) for form in forms.readings if form.standing <= limit]
            trials += own
            if not any(trial.error or trial.has_witness for trial in own):
                break  # nothing is matched by name, so nothing can speak for other names
    return trials
