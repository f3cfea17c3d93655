"""`pareto` and `sweep`. The engines load only when one of them is called."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from albcore.errors import InputError, Notice, notify
from albcore.model.line import Line
from albcore.model.numbers import Number
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.run import Engine, Run
from albcore.solving.solve import compose, rulebook_of
from albcore.studies.outcomes import Front, Sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor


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
    available_time: Number | None = None,
    efficiency: Number | None = None,
    executor: Executor | str | None = None,
    resume: str | os.PathLike[str] | None = None,
    keep_bought: bool = False,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int | None = None,
    gap: float | None = None,
    engine: Engine | None = None,
    on_progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """The best line for each of the `cycle_times`, or of the `demands`, in the order given.

    The time limit holds for each point. `available_time` and `efficiency` default to those of the run file.
    `executor` is any `concurrent.futures` executor, a Dask client, or a Dask scheduler's address. Finished points are
    saved in the folder `resume`, and taken from there while the inputs stay the same. `on_progress` gets the number of
    finished points and of all. Ctrl-C keeps what is finished. With `keep_bought` the points are solved by rising
    output, and each owns the equipment that those before it have bought.
    """
    from albcore.studies.sweep.cycle_times import Paces
    from albcore.studies.sweep.expansion import ExpansionSweeper
    from albcore.studies.sweep.sweeper import Sweeper

    limits = {"time_limit": time_limit, "work_limit": work_limit}
    settings = {**limits, "workers": workers, "seed": seed, "gap": gap, "engine": engine}
    paces = Paces.of(line, cycle_times, demands, available_time, efficiency)
    run = compose(paces.first_run, constraints, objectives, layout=layout, **settings)
    kind = ExpansionSweeper if keep_bought else Sweeper
    sweeper = kind(run, paces.cycle_times, None if resume is None else Path(resume), on_progress)
    results = sweeper.solve(executor)
    if sweeper.failure:
        warnings.warn(sweeper.failure, Unfinished, stacklevel=2)
    return Sweep(
        run,
        results,
        demands=paces.demands,
        seconds=sweeper.seconds,
        interrupted=sweeper.interrupted,
        keep_bought=keep_bought,
        failure=sweeper.failure,
    )
