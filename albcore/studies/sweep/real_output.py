"""Simulates the plans of a sweep."""

from collections.abc import Callable, Sequence

import attrs

from albcore.checking.result import Result
from albcore.errors import InputError
from albcore.model.run import Run
from albcore.studies.outcomes import Sweep
from albcore.studies.simulation.outcome import Simulation
from albcore.studies.simulation.simulator import Simulator
from albcore.studies.subject import Subject, budget_for


def simulator_for(run: Run) -> Simulator:
    simulator = Simulator(run, {})
    if isinstance(simulator.settings.buffers, Sequence):
        raise InputError(
            f"{simulator.buffers_place} has a number for each gap, and the plans of a sweep differ in their stations. "
            "Write a single number for all gaps."
        )
    simulator.shift = None  # No table of a sweep shows it, and it would lengthen each run.
    return simulator


def with_real_output(sweep: Sweep, simulator: Simulator, on_progress: Callable[[int, int], None] | None) -> Sweep:
    """Each has a point's time limit. After Ctrl-C the others get only the shortest run."""
    simulations: list[Simulation | None] = []
    is_stopped = sweep.interrupted

    def simulated(result: Result) -> Simulation | None:
        if result.plan is None:
            return None
        budget = budget_for(result.run, None)
        budget.interrupted = is_stopped
        return simulator.simulate(Subject(result.run, result.plan), budget)

    try:
        for result in sweep:
            if on_progress and not is_stopped:
                on_progress(len(sweep) + len(simulations), 2 * len(sweep))
            simulations.append(found := simulated(result))
            is_stopped |= found is not None and found.interrupted
    except KeyboardInterrupt:
        is_stopped = True
    simulations += [None] * (len(sweep) - len(simulations))
    return attrs.evolve(sweep, simulations=tuple(simulations), interrupted=is_stopped)
