"""Solves the model of the whole line, which alone can prove anything."""

import contextlib
import time

from ortools.sat.python import cp_model

from albcore.engines.board import Board
from albcore.engines.cpsat.clock import Clock, TimeUpError, new_solver, run
from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.frame import affordable, cutoff_of, frame_size, whole_frame
from albcore.engines.cpsat.rules import post_rules
from albcore.engines.cpsat.sums import minimise
from albcore.engines.horizon import Horizon, fewest_stations, most_stations, proved_horizon
from albcore.engines.problem import Problem, Solution
from albcore.errors import AlbcoreError, EngineError
from albcore.rules.blame import fault_in

# Up to this many choices, a proof takes less time than presolve and threads would.
_TINY = 400
_WORTH_A_GUESS = 3_000
_SHARE_FOR_A_GUESS = 0.4
_FIRST_RESTART_SECONDS = 1.0


def solve(board: Board, *, workers: int, seed: int, seconds: float) -> None:
    clock = Clock(time.monotonic() + seconds, lambda: board.done)
    with contextlib.suppress(TimeUpError):
        if board.best is None:
            _find_a_plan(board, clock, workers, seed)
        patience = _FIRST_RESTART_SECONDS
        while not clock.is_over:
            cutoff = cutoff_of(board)
            problem = _narrowed(board.problem, cutoff)
            horizon = proved_horizon(problem, cutoff)
            if not horizon.stations:
                board.prove_none_below(None if cutoff is None else cutoff + 1)
            elif frame_size(problem, horizon) > affordable(clock.remaining):
                return
            elif not _Round(board, problem, horizon, cutoff, workers, seed).prove(clock, patience):
                return
            patience *= 3


def _narrowed(problem: Problem, cutoff: int | None) -> Problem:
    """A lower peak load is a shorter cycle, which narrows the stations that a task can reach."""
    peak = problem.objective.sole("peak")
    if peak is None or cutoff is None:
        return problem
    for weights in peak.measures:
        if weights.is_load:
            problem = problem.with_cycle((cutoff + 1) // weights.time)
    return problem


def _find_a_plan(board: Board, clock: Clock, workers: int, seed: int) -> None:
    """Look for a first plan on ever more stations, where the proved horizon is large. This proves nothing."""
    problem = board.problem
    proved = proved_horizon(problem)
    size = frame_size(problem, proved)
    if size <= _WORTH_A_GUESS:
        return
    clock = Clock(clock.deadline, lambda: board.done or board.best is not None)
    if size <= affordable(clock.remaining * (1 - _SHARE_FOR_A_GUESS)):
        clock = clock.within(clock.remaining * _SHARE_FOR_A_GUESS)
    count = max(fewest_stations(problem), max(board.draft.station) if board.draft else 0)
    with contextlib.suppress(TimeUpError):
        while (count := count * 3 // 2 + 2) < len(proved.stations) and not clock.is_over:
            guess = Horizon(proved.stations[:count], proved.gapless)
            if frame_size(problem, guess) > affordable(clock.remaining):
                return
            _Round(board, problem, guess, None, workers, seed).find(clock.within(clock.remaining * 0.7))


class _Round:
    """One model under one horizon. `cutoff` is the value for which that horizon was proved."""

    def __init__(
        self, board: Board, problem: Problem, horizon: Horizon, cutoff: int | None, workers: int, seed: int
    ) -> None:
        self.board, self.problem, self.horizon, self.cutoff = board, problem, horizon, cutoff
        self.solver = new_solver(workers=workers, seed=seed)
        _tune(self.solver, frame_size(problem, horizon))
        self.own_value = None if cutoff is None else cutoff + 1
        self.judged = self.own_value

    def find(self, clock: Clock) -> None:
        with contextlib.suppress(TimeUpError):
            model = LineModel(self.problem, whole_frame(self.problem, self.horizon), clock)
            post_rules(model)
            if self.board.draft:
                model.hint(self.board.draft)
            self.solver.parameters.linearization_level = 0
            run(self.solver, model.cp, clock, lambda found: self._offer(model.solution(found.value)))

    def prove(self, clock: Clock, patience: float) -> bool:
        """Solve, and say whether a new model could get further."""
        board, most = self.board, self.cutoff
        model = LineModel(self.problem, whole_frame(self.problem, self.horizon), clock)
        measures = post_rules(model)
        if start := board.best or board.draft:
            start = without_gaps(start) if self.horizon.gapless else start
            model.hint(start)
            if most is not None and len(model.does) > 0 and self._holds(start) and not self._is_tiny:
                # CP-SAT's own neighbourhood search needs a plan, so the best one stays in the model.
                most += 1
        gauge = minimise(model.cp, measures.level(self.problem.objective, most), board.bound, most)
        began = time.monotonic()
        restart = Clock(clock.deadline, lambda: clock.is_over or self._is_stale(began, patience, clock))
        status = run(
            self.solver,
            model.cp,
            restart,
            lambda found: self._offer(model.solution(found.value)),
            lambda bound: self._post_bound(gauge.least(bound)),
        )
        if status == cp_model.MODEL_INVALID:
            raise measures.raw.invalid()
        if status == cp_model.INFEASIBLE:
            board.prove_none_below(None if self.cutoff is None else self.cutoff + 1)
        elif status == cp_model.OPTIMAL:
            least = gauge.least(self.solver.objective_value)
            self._offer(model.solution(self.solver.value))
            if board.value is None or board.value >= least + gauge.step:
                raise self._disagreement(least)
            self._post_bound(least)
        return status == cp_model.OPTIMAL or self.judged == -1

    @property
    def _is_tiny(self) -> bool:
        return not self.solver.parameters.cp_model_presolve

    def _holds(self, solution: Solution) -> bool:
        return set(self.horizon.stations).issuperset(solution.station)

    def _offer(self, solution: Solution) -> None:
        value = self.problem.value(solution)
        self.own_value = value if self.own_value is None else min(value, self.own_value)
        self.board.offer(solution, modelled=True)

    def _post_bound(self, bound: int) -> None:
        # The horizon may leave out plans above the cutoff, so the model says nothing about those.
        self.board.prove(bound if self.cutoff is None else min(bound, self.cutoff + 1))

    def _is_stale(self, began: float, patience: float, clock: Clock) -> bool:
        """A running solve cannot be told of a better plan or a shorter horizon, so it is started again for those."""
        value, elapsed = self.board.value, time.monotonic() - began
        if self.judged != -1 and value is not None and value != self.judged and patience < elapsed < clock.remaining:
            is_behind = self.own_value is None or value < self.own_value
            is_shorter = self.horizon.gapless and most_stations(self.problem, value - 1) < len(self.horizon.stations)
            self.judged = -1 if is_behind or is_shorter else value
        return self.judged == -1

    def _disagreement(self, modelled: int) -> AlbcoreError:
        raw = [term.aim.objective for term in self.problem.terms if term.kind == "raw"]
        if raw:
            return fault_in(raw[0], "has a model that gives a plan a lower value than its own value() does.")
        return EngineError(f"CP-SAT's optimum of {modelled} is not the value of its plan. Please report this.")


def without_gaps(solution: Solution) -> Solution:
    number = {station: rank for rank, station in enumerate(sorted(set(solution.station)), 1)}
    return Solution([number[station] for station in solution.station], solution.machine)


def _tune(solver: cp_model.CpSolver, size: int) -> None:
    parameters = solver.parameters
    if size <= _TINY:
        parameters.num_workers = 1
        parameters.cp_model_presolve = False
