"""`bmah` and `bmmh`: run one method, trace its picks, and bound the optimum."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hitshort.bounds import prove
from hitshort.bounds.task import Proof, Task
from hitshort.engine.tightening import load_patches
from hitshort.errors import HitshortError, Interrupted, OptionError, RunError
from hitshort.machine import blas_threads
from hitshort.methods import METHODS, check_features, find_method
from hitshort.methods.search import Search
from hitshort.model.checkpoint import Checkpoint, from_another_run
from hitshort.model.figures import told_apart
from hitshort.model.notes import Notes, counted
from hitshort.model.objective import Objective
from hitshort.model.options import Choosing, Feature, Solving, Tuning
from hitshort.model.problem import Problem
from hitshort.model.result import RunResult
from hitshort.model.room import Room
from hitshort.model.time_limit import TimeLimit
from hitshort.runs.answer import Answer
from hitshort.runs.bicriteria import Bicriteria
from hitshort.runs.resume import replay
from hitshort.tolerances import TIE

PRINTED_ROUNDING = 1e-11  # so that a value copied from the output to --until counts as met


@dataclass(frozen=True)
class Request:
    method: str
    choosing: Choosing
    solving: Solving
    tuning: Tuning

    def check(self, objective: Objective, flags: Mapping[Feature, str]) -> None:
        """Refuse the options that do not go together, before anything is read."""
        method, choosing, where = (find_method(self.method, objective), self.choosing, f"for --method {self.method}")
        self.tuning.refuse_except(method.parameters, where)
        check_features(self.method, flags, objective)
        if method.needs_k and choosing.k is None:
            raise OptionError(f"--method {self.method} plans for a whole budget, so it needs -k")
        if choosing.bicriteria is not None and not method.bicriteria:
            raise OptionError(
                f"--bicriteria has no meaning {where}: only bmah's greedy and greedy-plus have that guarantee"
            )
        if choosing.bicriteria is not None and choosing.until is not None:
            raise OptionError("--bicriteria needs its whole budget, so it does not go with --until")
        if self.solving.scheduler is not None and "walk_steps" not in method.parameters:
            raise OptionError(
                f"--scheduler has no meaning {where}: only sampling, `compare` and `measure` use a cluster"
            )


def choose(request: Request, problem: Problem, notes: Notes, checkpoint: Checkpoint | None = None) -> RunResult:
    METHODS[request.method].check(problem)
    with blas_threads(1):
        run = _Run(problem, request, notes, checkpoint)
        try:
            run.select()
            run.tracer.find_reach()
            if request.choosing.bound:
                run.bound()
            return run.result()
        except KeyboardInterrupt:
            # A partial result without all the given shortcuts could replace a file that has them.
            if len(run.tracer.steps) <= len(run.resumed_problem.given) or run.tracer.steps[-1].g is None:
                raise
            notes.add(
                "interrupted: "
                + ("the bound is the best so far" if run.has_bound else "these are the shortcuts chosen so far")
            )
            raise Interrupted(run.result()) from None
        except RunError as error:
            error.partial = run.so_far(with_bound=False)
            raise


class _Run:
    """The method takes a checkpoint's edits as given. The budget, the bound and the result count them as chosen."""

    def __init__(self, problem: Problem, request: Request, notes: Notes, checkpoint: Checkpoint | None) -> None:
        self._problem, self._notes, self._request = problem, notes, request
        self._choosing, self._tuning = request.choosing, request.tuning
        self._method, self._k = METHODS[request.method], request.choosing.budget(problem.red)
        self._checkpoint, self._resumed = checkpoint, checkpoint.edits if checkpoint else ()
        if checkpoint and self._k is not None and len(self._resumed) > self._k:
            raise from_another_run(checkpoint.name, f"it has {len(self._resumed):,} edits, and -k is {self._k:,}")
        self.resumed_problem = problem.after(self._resumed)
        self._room = Room(problem)
        self._room_left = Room(self.resumed_problem) if self._resumed else self._room
        self._noun = "move" if problem.rewire else "shortcut"
        self._bicriteria: Bicriteria | None = None
        if self._choosing.bicriteria and self._method.bicriteria and self._k:
            self._bicriteria = Bicriteria(self._method.bicriteria, self._k, self._choosing.bicriteria)
            self._tuning = self._bicriteria.tuned(self._tuning)
        self._seconds = math.inf if self._choosing.time_limit is None else self._choosing.time_limit
        self._objective, self._blue_end = self._method.objective, self._choosing.blue_end or self._method.blue_end
        self._proof: Proof | None = None
        self._bound_k = 0  # how many edits the bound speaks of
        self._parameters: dict[str, Any] = {}
        is_asked_for = bool(self._choosing.blue_end)
        effort = request.solving.effort(problem.typical_solves, notes.announce)
        effort.while_idle = load_patches
        certain_k = self._k if self._choosing.until is None else None
        self._answer = Answer(
            self.resumed_problem,
            self._room_left,
            request.solving,
            effort,
            self._blue_end,
            is_asked_for,
            self._method.in_rounds,
            certain_k,
        )
        self.tracer = self._answer.tracer

    @property
    def _solving(self) -> Solving:
        """Not stored, as that would tie the run to itself, and keep its memory until Python next collects cycles."""
        return replace(self._request.solving, progress=self._report)

    @property
    def has_bound(self) -> bool:
        return self._proof is not None

    @property
    def _chosen(self) -> list[int]:
        return [*map(self._problem.number, self._resumed), *self._answer.chosen]

    def select(self) -> None:
        tracer, choosing = self.tracer, self._choosing
        target = choosing.target(self._objective.of(tracer.steps[0]))
        if target is not None:
            target *= 1 + PRINTED_ROUNDING
            self._check_reachable(target)
        if self._checkpoint:
            replay(self._checkpoint, tracer)
            self._note_resumed(self._checkpoint)
        tracer.add_given()
        budget = self._budget()
        search = Search(
            problem=self.resumed_problem,
            solve=tracer.solved,
            room=self._room_left,
            chosen=self._answer.chosen,
            budget=min(budget - len(self._resumed), self._room_left.total),
            objective=self._objective,
            target=target,
            tuning=self._tuning,
            solving=self._solving,
            time_limit=TimeLimit(self._seconds / (1 + choosing.bound)),
            notes=self._notes,
            parameters=self._parameters,
            propose=self._answer.propose,
            expect=self._answer.expect,
        )
        try:
            if search.budget and not self._reached(target) and search.allowed().any():
                self._follow(search)
            tracer.last()
        except KeyboardInterrupt:
            self._offer_checkpoint(at_once=True)  # SIGKILL may not wait for the solves below
            self._answer.recover()
            raise
        self._seconds -= search.time_limit.spent
        tracer.lap("selection")
        # Moves that keep a quality floor may run out on one path and not on another, so the budget is what counts.
        self._bound_k = budget if target is None else len(self._chosen)
        self._note_pathless()
        self._note_shortfall(target)
        if self._bicriteria:
            self._notes.add(self._bicriteria.guarantee(self._problem, self._parameters))

    def bound(self) -> None:
        """If no edit can be made, or all have been, the answer is optimal."""
        problem, last = self._problem, self.tracer.steps[-1]
        answer = self._objective.of(last)
        self._proof = proof = Proof(answer, least=self._objective.over(problem.chain, np.zeros(problem.red)))
        if not 0 < len(self._chosen) < self._room.by_edit.sum():
            proof.value, proof.name = answer, "enumeration"
            return
        self._offer_checkpoint(at_once=True)
        with TimeLimit(self._seconds) as limit, self.tracer.system_trial() as system:
            task = Task(
                system=system,
                updates=problem.updates,
                objective=self._objective,
                given=problem.given_counts,
                room=self._room.for_budget(self._bound_k),
                node_room=self._room.by_node,
                k=self._bound_k,
                chosen=np.array(self._chosen),
                answer=answer,
                answer_mean=last.g,
                proof=proof,
                limit=limit,
                progress=self._solving.report,
            )
            prove(task)
            if not limit.has_time():
                self._notes.add("--time-limit cut the bound short: it holds, but more time would raise it")
        self.tracer.lap("bound")

    def result(self, is_checkpoint: bool = False) -> RunResult:
        choosing, tracer, quality = self._choosing, self.tracer, self._problem.quality
        if left_out := self._answer.ends.left_out:
            self._notes.add(
                f"the times from blue to red leave out {counted(left_out, 'blue node')} that cannot reach red"
            )
        asked = {
            "requested_k": self._k,
            "resumed": len(self._resumed) or None,
            "rewire": choosing.rewire or None,
            "min_quality": quality and quality.floor,
            "trace": self._solving.trace,
            "until": choosing.until,
            "bicriteria": choosing.bicriteria,
            "time_limit": choosing.time_limit,
        }
        parameters = {
            **tracer.parameters(),
            "seed": self._solving.seed,
            "blue_end": self._blue_end,
            "given": len(self._problem.given),
            **{name: value for name, value in asked.items() if value is not None},
            **self._parameters,
        }
        has_edits = bool(self._resumed or self._answer.chosen)
        return RunResult(
            objective=self._objective.name,
            method=self._request.method,
            graph=self._problem.sizes(),
            steps=tracer.shown(),
            parameters=parameters,
            notes=self._notes.lines,
            given=len(self._problem.given),
            lower_bound=self._proof.value if self._proof else None,
            bound=(self._proof.name or None) if self._proof else None,
            bound_k=self._bound_k if self._proof else None,
            scope=self._problem.scope(),
            reverse=self._answer.ends.report(tracer.edits, is_checkpoint),
            reach=tracer.reach,
            within=tracer.within,
            has_arbitrary_ends=has_edits and self._answer.has_arbitrary_ends(self._method.chooses_blue_ends),
            quality=self.resumed_problem.lowest_quality(self._answer.chosen),
            times=(tracer.before, tracer.after),
            timings=tracer.timings(),
        )

    def _follow(self, search: Search) -> None:
        target = None if self._method.stops_itself else search.target
        self._request.solving.report("choosing", 0, None)
        with closing(self._method.choose(search)) as edits:
            for done, edit in enumerate(edits, 1):
                self._answer.make(edit)
                total = None if self._k is None else len(self._resumed) + search.budget
                self._report("shortcuts", len(self._resumed) + done, total)
                if done == search.budget or self._reached(target) or not self._answer.has_room():
                    break

    def so_far(self, with_bound: bool = True) -> RunResult | None:
        """Without solving from red to blue, so some steps may lack their figures. None if there is nothing new."""
        waiting = self._answer.waiting_steps()
        if len(self.tracer.steps) + len(waiting) <= 1 + len(self.resumed_problem.given):
            return None
        result = self.result(is_checkpoint=True)
        result.steps.extend(waiting)
        return result if with_bound else replace(result, lower_bound=None, bound=None, bound_k=None)

    def _report(self, stage: str, done: int, total: int | None) -> None:
        self._request.solving.report(stage, done, total)
        self._offer_checkpoint(at_once=False)

    def _offer_checkpoint(self, at_once: bool) -> None:
        if checkpoint := self._request.solving.checkpoint:
            checkpoint(self.so_far, at_once)

    def _budget(self) -> int:
        if self._bicriteria:
            return min(self._bicriteria.budget(self._problem, self.tracer.steps[0].g), self._room.total)
        return self._room.total if self._k is None else min(self._k, self._room.total)

    def _note_resumed(self, checkpoint: Checkpoint) -> None:
        note = f"resumed from the {counted(len(checkpoint.edits), self._noun)} in {checkpoint.name}"
        if not self._method.resumes_exactly:
            note += f". They stay, so the answer may differ from that of one whole run of {self._request.method}"
        self._notes.add(note)

    def _note_pathless(self) -> None:
        if count := self._answer.ends.pathless:
            self._notes.add(
                f"--blue-end {self._blue_end} found no path to a free blue node for {count:,} of "
                f"{counted(len(self._answer.chosen), self._noun)}, so their blue ends are arbitrary"
            )

    def _note_shortfall(self, target: float | None) -> None:
        made, quality = len(self._chosen), self._problem.quality
        k = self._bicriteria.budget(self._problem, self.tracer.steps[0].g) if self._bicriteria else self._k
        if target is not None and not self._reached(target):
            self._tell_missed_target(target, is_budget_spent=made == k)
        elif target is None and k is not None and made < k:
            self._notes.add(f"the budget is {k:,}, but {self._lack_of_room()}")
        if quality is not None and quality.lowest([]) < quality.floor - TIE:
            self._notes.add("the given moves leave a list below --min-quality. They stay")

    def _tell_missed_target(self, target: float, is_budget_spent: bool) -> None:
        name = self._objective.name
        wanted, reached = told_apart(target, self._objective.of(self.tracer.last()))
        # The check before the search made all moves at once, also those that exclude each other.
        if self._problem.rewire and not is_budget_spent:
            raise RunError(
                f"--until {wanted} was not reached: after the moves of {self._request.method}, the allowed ones ran "
                f"out with {name} at {reached}. That does not show that no others reach it: try another --method, "
                "or a higher value"
            )
        cause = "-k stopped the run" if is_budget_spent else f"the allowed {self._noun}s ran out"
        self._notes.add(f"{cause} before {name} came down to {wanted}")

    def _lack_of_room(self) -> str:
        made = len(self._chosen)
        edits = counted(made, self._noun)
        if 0 < made < self._room.total:
            return f"after {edits} of {self._request.method}, --min-quality allows no other. Other moves may allow more"
        if 0 < made < self._room.by_edit.sum():  # there was a choice of which
            return f"there is room for only {edits}"
        return f"there is room for only {edits}: all are {'made' if self._problem.rewire else 'added'}"

    def _reached(self, target: float | None) -> bool:
        return target is not None and self._objective.of(self.tracer.last()) <= target

    def _check_reachable(self, target: float) -> None:
        times = self.tracer.solved()
        with times.trial(afresh=True):
            times.reset(self._problem.given_counts + self._room.by_edit)
            floor = self._objective.of(times)
        if floor > target:
            wanted, least = told_apart(target, floor)
            raise HitshortError(
                f"--until {wanted} cannot be reached: even with every possible {self._noun}, "
                f"{self._objective.name} is at least {least}{self._problem.scope()}. Choose a higher value"
            )
