"""Runs CP-SAT on a model, under a clock."""

import math
import threading
from collections.abc import Callable

from ortools.sat.python import cp_model

from albcore.engines.cpsat.clock import Clock
from albcore.engines.cpsat.core import LineModel

_POLL_SECONDS = 0.02


def lean_solver(*, seed: int, presolve: bool) -> cp_model.CpSolver:
    """One thread of plain clause learning. On small models the rest of CP-SAT takes longer than the search."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.num_workers = 1
    parameters.random_seed = seed % 2**31
    # CP-SAT's own handler aborts the process when Ctrl-C reaches a solve outside the main thread.
    parameters.catch_sigint_signal = False
    parameters.cp_model_presolve = presolve
    parameters.max_presolve_iterations = 1
    parameters.linearization_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
    parameters.use_sat_inprocessing = False
    return solver


class _Listener(cp_model.CpSolverSolutionCallback):
    """Keeps exceptions out of CP-SAT's threads."""

    def __init__(self, on_solution: Callable[[cp_model.CpSolverSolutionCallback], object] | None, clock: Clock) -> None:
        super().__init__()
        self.on_solution, self.clock = on_solution, clock
        self.failure: Exception | None = None

    def on_solution_callback(self) -> None:
        try:
            if self.on_solution:
                self.on_solution(self)
        except Exception as error:
            self.failure = error
        if self.failure or self.clock.is_over:
            self.stop_search()


def run(
    solver: cp_model.CpSolver,
    model: LineModel,
    clock: Clock,
    on_solution: Callable[[cp_model.CpSolverSolutionCallback], object] | None = None,
    on_bound: Callable[[float], None] | None = None,
) -> cp_model.CpSolverStatus:
    """Solve until the clock is over."""
    finished = threading.Event()

    def watch() -> None:
        # A stop that comes before the solve has started is lost, so it is sent again and again.
        while not finished.wait(_POLL_SECONDS):
            if clock.is_over:
                solver.stop_search()

    if model.cp.is_wide:
        # Left to itself, CP-SAT counts through the digits of a large number one by one.
        model.guide()
        solver.parameters.search_branching = cp_model.PORTFOLIO_WITH_QUICK_RESTART_SEARCH
        if solver.parameters.num_workers > 1:
            solver.parameters.subsolvers[0] = "quick_restart_no_lp"
    solver.parameters.max_time_in_seconds = clock.remaining
    if on_bound:
        solver.best_bound_callback = lambda bound: on_bound(bound) if math.isfinite(bound) else None
    listener = _Listener(on_solution, clock)
    threading.Thread(target=watch, name="albcore-clock", daemon=True).start()
    try:
        status = solver.solve(model.cp, listener if on_solution else None)
    finally:
        finished.set()
    if listener.failure:
        raise listener.failure
    return status
