"""`pareto`, `sweep`, `simulate` and `sequence`. The engines load only when one of them is called."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from albcore.errors import InputError, Notice, notify
from albcore.model.line import Line
from albcore.model.numbers import Number
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.run import Engine, Run
from albcore.solving.solve import compose, rulebook_of
from albcore.studies.outcomes import Front, Sweep
from albcore.studies.sequencing.outcome import LaunchOrder
from albcore.studies.simulation.outcome import Simulation
from albcore.studies.subject import GivenPlan, budget_for, subject_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from albcore.studies.units import Orders

# Of the time limit, what a solve may take where no plan is given. A simulation by itself is over in seconds.
_SHARE_OF_SOLVE, _SHARE_BEFORE_A_RUN = 0.5, 0.8


class Unfinished(Notice):
    """A sweep could not go on. The command line makes an error of it."""


def pareto(
    line: Line | Run,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    on_progress: Callable[[Front], None] | None = None,
) -> Front:
    """Every trade-off among two or more objectives, each with a checked plan.

    The arguments are those of `solve`, and the time limit covers the whole front. When time is short, the points are
    spread over it. Ctrl-C gives the front so far.
    """
    from albcore.studies.pareto.epsilon_constraint import Tracer

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    run = compose(line, constraints, objectives, layout=layout, **settings)
    book = rulebook_of(run)
    if len(book.aims) < 2:
        raise InputError(
            f"{run.source + ': ' if run.source else ''}a trade-off needs two or three objectives, and the run has only "
            f'{run.objectives[0].use}. List them under [[objectives]], such as use = "investment_cost" and '
            'use = "station_count".'
        )
    if len(book.levels) < len(book.aims):
        notify("priorities and weights play no part in a front: each objective counts by itself.")
    return Tracer(run, book, on_progress).trace()


def sweep(
    line: Line | Run,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
    cycle_times: Iterable[Number] | None = None,
    demands: Iterable[Number] | None = None,
    stations: Iterable[int | str] | None = None,
    available_time: Number | None = None,
    efficiency: Number | None = None,
    executor: Executor | str | None = None,
    resume: str | os.PathLike[str] | None = None,
    keep_bought: bool = False,
    simulate: bool = False,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """The best line for each of the `cycle_times`, or of the `demands`, in the order given.

    With `stations` in their place, it is the line with the shortest cycle for each of those numbers of workplaces.
    With `simulate`, each plan is then simulated, which counts as a further point for `on_progress`.
    The time limit holds for each point. `available_time` and `efficiency` default to those of the run file.
    `executor` is any `concurrent.futures` executor, a Dask client, or a Dask scheduler's address. Finished points are
    saved in the folder `resume`, and taken from there while the inputs stay the same. `on_progress` gets the number of
    finished points and of all. Ctrl-C keeps what is finished. With `keep_bought` the points are solved by rising
    output, and each owns the equipment that those before it have bought.
    """
    from albcore.studies.sweep.asked import asked_for, with_shortest_cycle
    from albcore.studies.sweep.expansion import ExpansionSweeper
    from albcore.studies.sweep.sweeper import Sweeper

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    given = Run(line) if isinstance(line, Line) else line if isinstance(line, Run) else compose(line)
    asked = asked_for(given, cycle_times, demands, stations, available_time, efficiency)
    if asked.workplaces:
        if keep_bought:
            raise InputError("only a sweep of outputs can keep what was bought. Sweep the workplaces without that.")
        objectives = with_shortest_cycle(tuple(objectives) or given.objectives)
    # The first point's line gives the run its default objective.
    run = compose(attrs.evolve(asked.run, line=asked.lines[0]), constraints, objectives, layout=layout, **settings)
    runs = [attrs.evolve(run, line=each) for each in asked.lines]
    if simulate:
        from albcore.studies.sweep import real_output

        simulator = real_output.simulator_for(run)
    if asked.workplaces:
        run = attrs.evolve(run, line=attrs.evolve(run.line, stations=given.line.stations))

    def report(done: int, points: int) -> None:
        if on_progress:
            on_progress(done, 2 * len(runs) if simulate else points)

    sweeper = (ExpansionSweeper if keep_bought else Sweeper)(
        run, runs, None if resume is None else Path(resume), report
    )
    results = sweeper.solve(executor)
    if sweeper.failure:
        warnings.warn(sweeper.failure, Unfinished, stacklevel=2)
    found = Sweep(
        run,
        results,
        demands=asked.demands,
        workplaces=asked.workplaces,
        needed_cycle=asked.needed_cycle,
        seconds=sweeper.seconds,
        interrupted=sweeper.interrupted,
        keep_bought=keep_bought,
        failure=sweeper.failure,
    )
    return real_output.with_real_output(found, simulator, on_progress) if simulate else found


def simulate(
    line: Line | Run,
    plan: GivenPlan = None,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
    buffers: int | Sequence[int] | None = None,
    cv: Number | None = None,
    deviation: str | None = None,
    variance: str | None = None,
    shift: Number | None = None,
    precision: Number | None = None,
    place_buffers: int | None = None,
    order: Orders | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Simulation:
    """What a plan really makes, with varying times, breakdowns, variants and buffers.

    The plan is as for `check`, or a result. Without one the line is solved first, within the same time limit.
    `buffers` to `precision` replace the keys of `[simulation]`. `place_buffers` finds the best gaps for that many
    places. The units follow the `order`, again and again: a launch order, its file, or each unit's variant or options.
    `on_progress` gets a few words on how far it is. Ctrl-C gives what is known so far.
    """
    from albcore.studies.simulation.simulator import Simulator

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    run = compose(line, constraints, objectives, layout=layout, **settings)
    spread = {"cv": cv, "deviation": deviation, "variance": variance}
    simulator = Simulator(
        run, spread | {"buffers": buffers, "shift": shift, "precision": precision}, place_buffers, order
    )
    budget = budget_for(run, on_progress)
    share = _SHARE_OF_SOLVE if place_buffers is not None else _SHARE_BEFORE_A_RUN
    return simulator.simulate(subject_of(_reading(run, order), plan, share, budget), budget)


def sequence(
    line: Line | Run,
    plan: GivenPlan = None,
    constraints: Iterable[Constraint] = (),
    objectives: Iterable[Objective] = (),
    *,
    layout: Iterable[Layout] = (),
    units: int | None = None,
    orders: Orders | None = None,
    drift: Number | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> LaunchOrder:
    """The order of the variants or options with the least overload that can be found in time, with a proved bound.

    `units`, `orders` and `drift` replace the keys of `[sequence]`. `orders` may also list each unit's variant or
    options. The other arguments are those of `simulate`. Ctrl-C gives the best order so far.
    """
    from albcore.studies.sequencing.sequencer import Sequencer

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    run = compose(line, constraints, objectives, layout=layout, **settings)
    sequencer = Sequencer(run, units, orders, drift)
    budget = budget_for(run, on_progress)
    return sequencer.sequence(subject_of(_reading(run, sequencer.orders), plan, _SHARE_OF_SOLVE, budget), budget)


def _reading(run: Run, orders: Orders | None) -> Run:
    """A file of orders is an input, which no output may replace."""
    return attrs.evolve(run, inputs=(*run.inputs, Path(orders))) if isinstance(orders, str | os.PathLike) else run
