"""The plain peer for layouts: an assignment model on CP-SAT with its default settings.

albcore reads the line and checks the plan, and its engines take no part. A first-fit plan limits the stations and is
the solver's hint. Building the model does not count against the time limit.
"""

import math
import time

from albcore import Run
from albcore.solving.solve import compose, rulebook_of
from benchmarks.solvers import Answer, Job
from benchmarks.solvers.own import read
from benchmarks.solvers.peers import answer_of
from benchmarks.solvers.stations.assignment import Assignment
from benchmarks.solvers.stations.loads import limit_loads
from benchmarks.solvers.stations.numbers import Numbers, UnsupportedError
from benchmarks.solvers.stations.schedules import add_schedules

_MOST_VARIABLES = 1_000_000
# With prices, copies or rules, the best plan may have more stations than a first fit. Proofs hold only within these.
_SPARE_STATIONS = 1.2


def solve(job: Job) -> Answer:
    return solve_run(read(job), job)


def solve_run(run: Run, job: Job) -> Answer:
    book = rulebook_of(compose(run))
    began = time.monotonic()
    try:
        numbers = Numbers(book)
        per_station = len(numbers.places) * sum(map(len, numbers.times.values()))
        if per_station * numbers.stations_for(numbers.times) > _MOST_VARIABLES:
            return Answer("too large")
        first_fit = numbers.first_fit()
        count = book.line.stations or max((station for _, station, _ in first_fit.values()), default=len(numbers.times))
        if per_station * count > _MOST_VARIABLES:
            return Answer("too large")
        is_guessed = not book.line.stations and bool(
            numbers.aim != "station_count" or numbers.most_copies > 1 or book.rules
        )
        model = Assignment(numbers, math.ceil(count * _SPARE_STATIONS) + 1 if is_guessed else count)
        (add_schedules if book.has_schedules else limit_loads)(model)
    except UnsupportedError:
        return Answer("unsupported")
    model.hint(first_fit)
    unit = model.minimise()
    return answer_of(model.cp, unit, book, model.plan, job, began, is_guessed=is_guessed or model.is_rounded)
