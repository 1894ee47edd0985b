"""The reading on which graph and groups agree. docs/inputs.md states the rule."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from hitshort.errors import HitshortError
from hitshort.model.notes import Notes, examples
from hitshort.model.options import ReadOptions
from hitshort.read.graphs.edges import Edges
from hitshort.read.groups.labels import Labels, unlabelled_nodes
from hitshort.read.groups.own_output import is_own_split
from hitshort.read.readings import Reading, Standing
from hitshort.read.trials import Trial

BAD_FIT = 0.25  # the misfit past which remote readings are tried
GroupReadings = Callable[[Edges], Sequence[Reading[Any]]]  # each gives Labels, or None if there are no groups


class Match(NamedTuple):
    edges: Edges
    labels: Labels | None
    set_aside: list[dict[str, str]]


def match(graphs: Sequence[Reading[Edges]], groups: GroupReadings, options: ReadOptions, notes: Notes) -> Match:
    search = _Search(graphs, groups, options)
    trials = search.widened()
    best = _best(trials)
    if best is None:
        raise _with_advice(trials[0], trials, graphs)
    if best.misfit[0] == 1 or (best.misfit[0] and best.is_checked):
        raise _misfit_error(best, trials)
    best = _settled(best, _eligible(trials), options)
    for reading in best.readings:
        reading.outcome[1].pass_to(notes)
    set_aside = [each for level in range(3) for each in _tell(best, level, trials, notes)]
    assert best.edges
    naming = best.readings[1].description.removeprefix("with the nodes ")
    return Match(best.edges.with_facts(names=naming) if naming else best.edges, best.labels, set_aside)


@dataclass
class _Search:
    """Tries each graph reading under each of its namings with each reading of the groups."""

    graphs: Sequence[Reading[Edges]]
    groups: GroupReadings
    options: ReadOptions

    def __post_init__(self) -> None:
        self._offered: dict[tuple[Reading[Any], ...], tuple[Edges, Sequence[Reading[Any]]]] = {}

    def widened(self) -> list[Trial]:
        """The trials of ever less likely readings, for as long as the fit leaves something to explain."""
        for limit, tolerated in ((Standing.LIKELY, (0, 0)), (Standing.POSSIBLE, (BAD_FIT, 1))):
            trials = list(self._trials(limit))
            if (best := _best(trials)) and best.misfit <= tolerated:
                return trials
        return list(self._trials(Standing.REMOTE))

    def _trials(self, limit: Standing) -> Iterator[Trial]:
        for graph in (each for each in self.graphs if each.standing <= limit):
            edges = graph.outcome[0]
            if isinstance(edges, HitshortError):
                yield Trial((graph,), (self.graphs,), None, self.options)
                continue
            namings = edges.namings or (Reading("", "", lambda _, names=edges.names: names),)  # type: ignore[misc]
            for place, naming in enumerate(namings):
                if naming.standing > limit:
                    continue
                key = (graph, naming) if place else (graph,)
                if key not in self._offered:
                    named = replace(edges, names=naming.outcome[0])
                    self._offered[key] = named, self.groups(named)
                named, offered = self._offered[key]
                trials = [
                    Trial((graph, naming, each), (self.graphs, namings, offered), named, self.options)
                    for each in offered
                    if each.standing <= limit
                ]
                yield from trials
                if not (trials[0].error or trials[0].has_witness):
                    break  # nothing is matched by name, so nothing can speak for other names


def _eligible(trials: list[Trial]) -> list[Trial]:
    """The first trial, and those with enough evidence to take its place."""
    first = trials[0]
    if first.edges is None and first.readings[0].standing == Standing.EVIDENT:
        return []  # a matrix with one bad cell is no list of edges, though its first two columns may fit

    def is_eligible(trial: Trial) -> bool:
        if trial.needs_proof:
            return trial.is_proven
        if first.error:
            return not trial.misfit[0]
        is_likely = all(reading.standing <= Standing.LIKELY for reading in trial.readings)
        return is_likely or trial.misfit[0] == first.misfit[0] or trial.misfit[0] <= first.misfit[0] / 2

    return [trial for trial in trials if not trial.error and (trial is first or is_eligible(trial))]


def _best(trials: list[Trial]) -> Trial | None:
    return min(_eligible(trials), key=lambda trial: (trial.misfit[0], trial.standing, trial.misfit[1]), default=None)


def _settled(best: Trial, eligible: list[Trial], options: ReadOptions) -> Trial:
    """`best`, unless another fits as well and gives another graph."""
    if best.labels is None:
        return best
    rivals: list[Trial] = []
    for other in eligible:
        if other is best or other.misfit[0] != best.misfit[0]:
            continue
        is_tie = other.misfit == best.misfit
        # `split` names the nodes as they go without PARTS, and what it writes must come back so.
        may_be_split = is_tie and other.readings[0] is best.readings[0] and other.readings[1] is other.offered[1][0]
        is_rival = (is_tie and other.standing == best.standing) or (best.is_checked and other.misfit < best.misfit)
        if not (is_rival or may_be_split) or best.gives_the_same_as(other):
            continue
        assert other.edges and other.labels
        if is_rival:
            rivals.append(other)
        elif not rivals and is_own_split(other.edges, other.labels, best.labels, options):
            return other
    if rivals:
        raise _ambiguity_error(best, rivals)
    return best


def _tell(best: Trial, level: int, trials: list[Trial], notes: Notes) -> Iterator[dict[str, str]]:
    """Note the choice at one level (graph, naming, groups) if it is unusual or in doubt. Yields what was set aside."""
    chosen, offered, file = best.readings[level], best.offered[level], best.file(level)
    others = [reading for reading in offered if reading is not chosen]
    # Nodes can always be counted from the other number. That is a doubt only beside a list, which may fit both.
    is_list = best.labels is not None and best.labels.is_list
    doubted = Standing.POSSIBLE if level == 0 or (level == 1 and is_list) else Standing.LIKELY
    open_rivals = []
    for reading in others:
        own = [trial for trial in trials if reading in trial.readings]
        if not own:
            is_open = reading.standing <= doubted and not best.is_checked
            reason = "there is nothing to check it against" if is_open else "there was no need to try it"
        elif not (fitting := [each for each in own if not each.error and each.misfit <= best.misfit]):
            is_open, reason = False, "it does not fit"
        elif level != 1 and best.gives_the_same_as(fitting[0]):
            is_open, reason = False, "it gives the same graph"
        else:
            is_open, reason = reading.standing <= doubted, "it fits too, but is less likely"
        open_rivals += [reading] * is_open
        if own or reading.standing < Standing.REMOTE or (chosen.standing == Standing.EVIDENT and reading is others[0]):
            yield {"file": file, "reading": reading.description, "option": reading.option, "reason": reason}
    if level == 1:
        is_unusual = chosen is not offered[0]
        open_rivals = [] if not best.has_witness and chosen.standing == Standing.EVIDENT else open_rivals
    else:
        is_unusual = bool(others) and not chosen.is_usual
    if open_rivals:
        notes.add(f"{file}: was read {chosen.description}. It can also be read {_offers(open_rivals)}")
    elif is_unusual:
        option = (others[0] if chosen is offered[0] else offered[0]).option
        advice = f"; if that is wrong, use {option}" if option else ""
        notes.add(f"{file}: was read {chosen.description}{advice}")


def _ambiguity_error(best: Trial, rivals: list[Trial]) -> HitshortError:
    level = next(level for level in range(3) if best.readings[level] is not rivals[0].readings[level])
    others = [trial.readings[level] for trial in rivals if trial.offered[level] is rivals[0].offered[level]]
    ways = f"{_offer(best.readings[level])} or {_offers([each for each in others if each is not best.readings[level]])}"
    return HitshortError(
        f"{best.file(level)}: can be read {ways}. Each fits {best.file(0 if level == 2 else 2)}, "
        "and they give different graphs. Say which is meant"
    )


def _misfit_error(best: Trial, trials: list[Trial]) -> HitshortError:
    assert best.edges and best.labels
    labels, names = best.labels, best.edges.names
    strangers = examples(labels.strangers[:4].to_pylist())
    if labels.stranger_share == 1:
        message = (
            f"none of its names ({strangers}) is a node of the graph ({examples(names[:4].to_pylist())}). "
            "Check the order of the files, or name the columns with --id-column, --source-column and --target-column"
        )
    else:
        message = unlabelled_nodes(labels, names)
        if len(labels.strangers):
            message += f", while it has names that the graph lacks ({strangers})"
        message += ". Label them, or use --unlabelled red, blue or drop"
    tried = {
        f"{trial.file(level)} {reading.description}": None
        for trial in trials
        for level, reading in enumerate(trial.readings)
        if len(trial.offered[level]) > 1 and (level < 2 or not trial.error)
    }
    return labels.origin.error(None, message + (f". Tried: {'; '.join(list(tried)[:8])}" if len(tried) > 1 else ""))


def _with_advice(first: Trial, trials: list[Trial], graphs: Sequence[Reading[Edges]]) -> HitshortError:
    """The error of the likeliest reading, and any other reading that the user may have meant."""
    assert first.error
    usable = [graph for graph in graphs[1:] if any(trial.edges and graph in trial.readings for trial in trials)]
    likely = [graph for graph in usable if graph.standing < Standing.REMOTE]
    if first.edges or not likely:
        return first.error
    return HitshortError(f"{first.error}. It can also be read {_offer(likely[0])}")


def _offers(readings: list[Reading[Any]]) -> str:
    """The first for each flag, so that many pairs of columns do not crowd out another layout."""
    by_flag: dict[str, Reading[Any]] = {}
    for reading in readings:
        by_flag.setdefault(reading.option.partition(" ")[0], reading)
    return " or ".join(map(_offer, by_flag.values()))


def _offer(reading: Reading[Any]) -> str:
    return f"{reading.description} ({reading.option})" if reading.option else reading.description
