"""Random layouts, with the columns, the variants and the cycle time that make them bite on a small line."""

import math
from decimal import Decimal
from fractions import Fraction

import attrs

import albcore
from albcore_plugins import layouts
from tests.support import station
from tests.support.company import Fetching, Rest
from tests.support.plant import Plant, six_decimals_up

_FREE = ["overhead", "parallel_stations", "unattended_time", "varying_times", "rest"]
AT_THE_SAME_TIME = ["several_operators", "two_sided", "simultaneous_equipment"]


def random_names(rng):
    """The names of a supported mix."""
    draw = rng.random()
    if draw < 0.35:
        return [rng.choice(AT_THE_SAME_TIME), *["overhead"] * (rng.random() < 0.3)]
    if draw < 0.5:
        return ["u_line", *rng.sample(_FREE, rng.choice([0, 0, 1, 2, 5]))]
    names = rng.sample([*_FREE, "setup_times", "setup_times", "overhead"], rng.choice([1, 1, 1, 2, 2, 3, 8]))
    return names + ["parallel_stations"] * ("parallel_stations" not in names and rng.random() < 0.15)


def with_layouts(rng, line, names, variants=None):
    """The line with what these layouts read, and the layouts."""
    is_scheduled = bool(set(names) & set(AT_THE_SAME_TIME))
    step = step_of(line)
    line = with_columns(rng, line, step)
    if not is_scheduled and (rng.random() < 0.2 if variants is None else variants):
        line = with_variants(rng, line, step)
    chosen = [random_layout(rng, name, line, step, is_scheduled) for name in names]
    added = sum(name in ("overhead", "setup_times", "varying_times") for name in names)
    low, high = (3, 9) if "parallel_stations" in names else (8, 13) if is_scheduled else (8, 15)
    cycle = step * (rng.randint(low, high) + 2 * added)
    if not is_scheduled and rng.random() < 0.4:
        cycle = _cycle_that_just_fits(rng, Plant(line, chosen)) or cycle
    length = rng.randint(1, 3) if rng.random() < 0.15 else None
    stations = line.stations and line.stations + rng.choice([0, 1]) * (is_scheduled or "parallel_stations" in names)
    return attrs.evolve(line, cycle_time=cycle, length=length, stations=stations), chosen


def with_needs(rng, line, *, choices):
    """The line with a column `needs`, and often a machine that can do no task. `choices` allows "a | b"."""
    machines = list(line.equipment)
    if rng.random() < 0.6:
        machines.append(attrs.evolve(machines[0], id="F", cost=rng.choice(machines).cost))
    needing = []
    for machine in machines:
        others = [each.id for each in machines if each is not machine]
        cells = ["", "", rng.choice(others), rng.choice(others), ", ".join(others[-2:])]
        cells += [" | ".join(rng.sample(others, min(2, len(others))))] * 2 * choices
        needing.append(with_cells(machine, needs=rng.choice(cells)))
    return attrs.evolve(line, equipment=needing)


def step_of(line):
    times = [line.cycle_time, *(row.time for row in line.options or line.tasks)]
    return (Decimal(math.gcd(*(int(time * 10**6) for time in times))) / 10**6).normalize() + 0


def with_cells(row, **columns):
    return attrs.evolve(row, attributes={**row.attributes, **columns})


def with_columns(rng, line, step):
    def time(*counts):
        return None if (count := rng.choice(counts)) is None else step * count

    tasks = [
        with_cells(
            task,
            side=rng.choice(["L", "L", "R", "right", "E", None]),
            spot=rng.choice(["front", "front", "rear", None]),
            unattended=time(None, 0, 2, 4, 7),
            sd=time(None, 0, 1, 1, 2),
            var=(step * step).quantize(Decimal("1e-6")) * rng.choice([0, 1, 2, 3, 4]),
        )
        for task in line.tasks
    ]
    options = [
        with_cells(each, unattended=time(None, None, 0, 3, 6), sd=time(None, None, 0, 1)) for each in line.options
    ]
    machines = [with_cells(machine, loading=time(None, 0, 1, 2)) for machine in line.equipment]
    return attrs.evolve(line, tasks=tasks, options=options, equipment=machines)


def with_variants(rng, line, step):
    table = "options" if line.options else "tasks"
    rows = [with_cells(row, time_a=row.time, time_b=step * rng.randint(0, 9)) for row in getattr(line, table)]
    variants = [
        albcore.Variant("A", "time_a", rng.choice([1, 2, 3]), rng.choice([None, None, Decimal("0.1")])),
        albcore.Variant("B", "time_b", 1, rng.choice([None, None, Decimal("0.25")])),
    ]
    return attrs.evolve(line, **{table: rows}, variants=variants, variant_fit=rng.choice(["average", "every"]))


def random_layout(rng, name, line, step, is_scheduled=False):
    tasks = [task.id for task in line.tasks]
    match name:
        case "overhead" if is_scheduled or not line.equipment:
            return layouts.Overhead(step * rng.randint(1, 3))
        case "overhead":
            return layouts.Overhead(step * rng.randint(0, 2), step * rng.randint(0, 2), rng.choice([None, "loading"]))
        case "parallel_stations":
            some = rng.sample(tasks, rng.randint(1, len(tasks))) if rng.random() < 0.3 else None
            return layouts.ParallelStations(rng.choice([1, 2, 2, 3, 3, 3]), some)
        case "unattended_time":
            return layouts.UnattendedTime()
        case "varying_times":
            spread = rng.choice([{"deviation": "sd"}, {"variance": "var"}, {"cv": Decimal("0.2")}])
            level = rng.choice([{"z": 1}, {"z": 2}, {"z": Decimal("0.5")}, {"confidence": 0.95}, {"confidence": 0.8}])
            return layouts.VaryingTimes(**spread, **level)
        case "rest":
            return Rest(rng.choice([Decimal("0.04"), Decimal("0.25")]), step * rng.choice([0, 5, 8]))
        case "setup_times" if rng.random() < 0.3:
            return layouts.SetupTimes(by=rng.choice(["spot", "type"]), time=step * rng.randint(1, 2))
        case "setup_times":
            back = _setups(rng, line, step) if rng.random() < 0.5 else None
            return layouts.SetupTimes(_setups(rng, line, step), back=back)
        case "u_line":
            return layouts.ULine()
        case "several_operators":
            return layouts.SeveralOperators(rng.choice([1, 2, 2, 2, 3, 3]), rng.choice([None, "spot"]))
        case "two_sided":
            return layouts.TwoSided()
        case "simultaneous_equipment":
            return layouts.SimultaneousEquipment()
        case "take_rates":
            return layouts.TakeRates(allowance=rng.choice([None, 0, Decimal("0.25"), Decimal("0.5")]))
        case "shared_tasks":
            some = rng.sample(tasks, rng.randint(1, len(tasks))) if rng.random() < 0.4 or len(tasks) > 3 else None
            return layouts.SharedTasks(batch=rng.choice([2, 2, 3]), max=rng.choice([None, None, 1, 2]), tasks=some)
        case "walking":
            return layouts.Walking(x="x", y="y", speed=rng.choice([1, 2]) / step)
        case "fetching":
            return Fetching(
                rng.choice(["spot", "zone", *["supplier"] * bool(line.equipment)]), step * rng.randint(1, 2)
            )
    raise KeyError(f"there is no random layout {name}")


def _setups(rng, line, step):
    """Many are free and some are long, so that a detour is often quicker than the direct way."""
    pairs = [(first.id, then.id) for first in line.tasks for then in line.tasks]
    keys = [*pairs, *((*pair, kind) for pair in pairs for kind in line.options_of(pair[1]) if kind)]
    return {key: step * rng.choice([0, 1, 1, 2, 7]) for key in keys if rng.random() < (0.6 if len(key) == 2 else 0.15)}


def _cycle_that_just_fits(rng, plant):
    """Some station's shortest cycle, or a millionth less."""
    line = plant.line
    tasks = [task for task in line.workable_order if rng.random() < 0.6] or line.workable_order[:1]
    here = tuple(albcore.Assignment(task, 1, rng.choice(list(line.options_of(task)))) for task in tasks)
    pace = station.pace(plant, here, {None: frozenset(each.equipment for each in here) - {None}})
    cycle = six_decimals_up(pace / rng.randint(1, plant.most_copies(here)))
    cycle = max(0, cycle - Fraction(rng.random() < 0.2, 10**6))
    return Decimal(cycle.numerator) / cycle.denominator
