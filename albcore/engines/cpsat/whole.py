"""Solves the model of the whole line, which alone can prove anything."""

import contextlib

import attrs
from ortools.sat.python import cp_model

from albcore.engines.cpsat import params
from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.frame import affordable, frame_size, model_size, whole_frame
from albcore.engines.cpsat.hints import hint
from albcore.engines.cpsat.measures import post_rules
from albcore.engines.cpsat.running import lean_solver, run
from albcore.engines.cpsat.sums import minimise
from albcore.engines.incumbent import Incumbent
from albcore.engines.problem import Problem, Solution
from albcore.engines.problem.horizon import Horizon, fewest_stations, most_stations, proved_horizon
from albcore.engines.stopping import StopSignal, TimeUpError
from albcore.errors import AlbcoreError, EngineError
from albcore.model.rules.blame import fault_in


def solve_whole(incumbent: Incumbent, stop: StopSignal, workers: int = 1, seed: int = 0) -> None:
    """Clause learning finds the plans and most proofs, and the linear relaxation the bounds, if any model fits."""
    if incumbent.best is None:
        _find_a_plan(incumbent, stop, seed)
    _prove(incumbent, stop.within(params.QUICK_SECONDS), lean_solver(seed=seed, presolve=False), params.QUICK_CHOICES)
    if stop.is_set:
        return
    if workers == 1 and incumbent.problem.objective.terms:
        relaxing = lean_solver(seed=seed, presolve=False)
        relaxing.parameters.linearization_level = 2
        _prove(incumbent, stop.within(stop.remaining * params.SHARE_FOR_A_BOUND), relaxing)
    if workers > 2:
        workers = min(workers, max(2, params.MOST_CHOICES_IN_ALL_THREADS // max(1, model_size(incumbent))))
    solver = lean_solver(seed=seed, presolve=True)
    solver.parameters.num_workers = workers
    if workers > 1:
        searches = ["no_lp", "max_lp", "core", "quick_restart"][: max(2, workers // 2)]
        solver.parameters.subsolvers.extend(searches)
        solver.parameters.num_full_subsolvers = len(searches)
    _prove(incumbent, stop, solver)


def _prove(
    incumbent: Incumbent, stop: StopSignal, solver: cp_model.CpSolver, most_choices: float = float("inf")
) -> None:
    patience = params.FIRST_RESTART_SECONDS
    with contextlib.suppress(TimeUpError):
        while not stop.is_set:
            cutoff = incumbent.cutoff
            problem = _narrowed(incumbent.problem, cutoff)
            horizon = proved_horizon(problem, cutoff)
            if not horizon.stations:
                incumbent.prove(None if cutoff is None else cutoff + 1)
                return
            if frame_size(problem, horizon) > min(most_choices, affordable(stop.remaining)):
                return
            attempt = _Round(incumbent, problem, horizon, cutoff, patience)
            if not attempt.solve(solver, stop) and not attempt.is_stale:
                return
            patience *= 2


def _narrowed(problem: Problem, cutoff: int | None) -> Problem:
    """A lower peak load is a shorter cycle, which narrows the stations that a task can reach."""
    if cutoff is not None and problem.objective.sole("cycle"):
        return problem.with_ceiling(problem.objective, cutoff)
    peak = problem.objective.sole("peak")
    if peak is None or cutoff is None or problem.layout:
        return problem
    for weights in peak.measures:
        if weights.is_load:
            problem = problem.with_cycle(cutoff // weights.time)
    return problem


def _find_a_plan(incumbent: Incumbent, stop: StopSignal, seed: int) -> None:
    """Look for a first plan on ever more stations, where the proved horizon is large. This proves nothing."""
    problem = incumbent.problem
    proved = proved_horizon(problem)
    size = frame_size(problem, proved)
    if size <= params.QUICK_CHOICES:
        return
    if size <= affordable(stop.remaining * (1 - params.SHARE_FOR_A_GUESS)):
        stop = stop.within(stop.remaining * params.SHARE_FOR_A_GUESS)
    count = max(fewest_stations(problem), max(incumbent.infeasible_start.station) if incumbent.infeasible_start else 0)
    while incumbent.best is None and not stop.is_set:
        count = int(count * params.GUESS_GROWTH) + 2
        guess = Horizon(proved.stations[:count], proved.gapless)
        if count >= len(proved.stations) or frame_size(problem, guess) > affordable(stop.remaining):
            return
        with contextlib.suppress(TimeUpError):
            _try_guess(incumbent, guess, stop.within(stop.remaining * params.SHARE_FOR_ONE_GUESS), seed)


def _try_guess(incumbent: Incumbent, guess: Horizon, stop: StopSignal, seed: int) -> None:
    model = LineModel(incumbent.problem, whole_frame(incumbent.problem, guess), stop)
    minimise(model.cp, post_rules(model).level(incumbent.problem.objective, None), 0, None)
    if incumbent.infeasible_start:
        hint(model, incumbent.infeasible_start)
    polished = stop.clock.now() + params.GUESS_POLISH_SECONDS
    until = stop.within(condition=lambda: incumbent.best and stop.clock.now() > polished)
    solver = lean_solver(seed=seed, presolve=False)
    run(solver, model, until, lambda found: incumbent.submit(found, modelled=True))


@attrs.define
class _Round:
    """One model of the plans whose value is `cutoff` or less, under the horizon that was proved for those."""

    incumbent: Incumbent
    problem: Problem
    horizon: Horizon
    cutoff: int | None
    patience: float
    is_stale: bool = False
    _own_value: int | None = None
    _judged_value: int | None = None

    def solve(self, solver: cp_model.CpSolver, stop: StopSignal) -> bool:
        """Say whether the model was solved to the end."""
        incumbent, cutoff = self.incumbent, self.cutoff
        self._own_value = self._judged_value = None if cutoff is None else cutoff + 1
        model = LineModel(self.problem, whole_frame(self.problem, self.horizon), stop)
        measures = post_rules(model)
        if start := incumbent.best or incumbent.infeasible_start:
            hint(model, start.without_gaps() if self.horizon.gapless else start)
        gauge = minimise(model.cp, measures.level(self.problem.objective, cutoff), incumbent.bound, cutoff)
        began = stop.clock.now()
        until = stop.within(condition=lambda: self._should_restart(stop.clock.now() - began, stop))
        status = run(solver, model, until, self._submit, lambda bound: self._post_bound(gauge.least(bound)))
        if status == cp_model.MODEL_INVALID:
            raise measures.raw.invalid()
        if status == cp_model.INFEASIBLE:
            incumbent.prove(None if cutoff is None else cutoff + 1)
        elif status == cp_model.OPTIMAL:
            least = gauge.least(solver.objective_value)
            self._submit(model.solution(solver.value))
            if incumbent.value is None or incumbent.value >= least + gauge.step:
                raise self._disagreement(least)
            self._post_bound(least)
        return status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def _submit(self, solution: Solution) -> None:
        value = self.problem.value(solution)
        self._own_value = value if self._own_value is None else min(value, self._own_value)
        self.incumbent.submit(solution, modelled=True)

    def _post_bound(self, bound: int) -> None:
        # The model says nothing about plans above the cutoff.
        self.incumbent.prove(bound if self.cutoff is None else min(bound, self.cutoff + 1))

    def _should_restart(self, elapsed: float, stop: StopSignal) -> bool:
        """A running solve cannot be told of a better plan or a shorter horizon, so it is started again for those."""
        value = self.incumbent.value
        if value is not None and value != self._judged_value and self.patience < elapsed < stop.remaining / 2:
            self._judged_value = value
            is_behind = self._own_value is None or value < self._own_value
            is_shorter = self.horizon.gapless and most_stations(self.problem, value - 1) < len(self.horizon.stations)
            self.is_stale |= is_behind or is_shorter
        return self.is_stale

    def _disagreement(self, modelled: int) -> AlbcoreError:
        raw = [term.aim.objective for term in self.problem.terms if term.kind == "raw"]
        if raw:
            return fault_in(raw[0], "has a model that gives a plan a lower value than its own value() does.")
        return EngineError(f"CP-SAT's optimum of {modelled} is not the value of its plan. Please report this.")
