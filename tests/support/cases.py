"""Small random runs with random mixes of all the shipped rules and objectives."""

from decimal import Decimal
from random import Random

import attrs
from hypothesis import strategies

from albcore import Run
from albcore.testing import random_line
from albcore_plugins import rules

_TASK_COLUMNS = {"zone": [None, None, "wet", "wet", "dry", "hot"], "strain": [None, 0, 1, 2, 3, Decimal("1.5")]}
_EQUIPMENT_COLUMNS = {"space": [None, 1, 2, 3, Decimal("0.5")], "stock": [None, None, 0, 1, 1, 1, 2, 2]}
_OPTION_COLUMNS = {"energy": [None, 0, 1, 2, 4, Decimal("0.3")]}


def runs(**options):
    """A Hypothesis strategy for `random_run`, with the same options. A failure prints the seed that repeats it."""
    return strategies.builds(
        random_run, strategies.integers(0, 2**32), **{k: strategies.just(v) for k, v in options.items()}
    )


def random_run(seed, *, tasks=None, equipment=None, constraints=None, objectives=None, paced=False):
    """The run for a seed. About one in four has no plan.

    `constraints` and `objectives` fix how many there are. With `paced` the line always has a cycle time.
    """
    rng = Random(seed)
    has_equipment = rng.random() < 0.75 if equipment is None else equipment
    owned = {"owned": [None, 0, 1, 1, 2]} if rng.random() < 0.25 else {}
    line = random_line(
        rng,
        tasks=tasks or rng.choice([1, 2, 3, 3, 4, 4, 4, 5, 5, 5, 5]),
        equipment=has_equipment,
        task_columns=_TASK_COLUMNS,
        equipment_columns=_EQUIPMENT_COLUMNS | owned,
        option_columns=_OPTION_COLUMNS,
    )
    count = rng.choice([0, 1, 1, 2, 2, 3]) if constraints is None else constraints
    chosen = [_constraint(rng, line) for _ in range(count)]
    aims = [_objective(rng, line) for _ in range(objectives or rng.choice([1, 1, 1, 2, 2, 3]))]
    has_peak = any(isinstance(aim, rules.CycleTime) for aim in aims)
    if not paced and (line.stations or has_peak) and rng.random() < 0.4:
        line = attrs.evolve(line, cycle_time=None)
    if len(aims) > 1 and rng.random() < 0.4:
        weights = [1, 1, 2, 10, Decimal("0.5")]
        aims = [attrs.evolve(aim, priority=rng.choice([1, 1, 2]), weight=rng.choice(weights)) for aim in aims]
    return Run(line, chosen, aims)


def _columns(line):
    return ["strain", "time", *(["space", "cost", "energy"] if line.equipment else [])]


def _objective(rng, line):
    prices = [machine.cost for machine in line.equipment if machine.cost]
    per_station = rng.choice([0, 0, rng.choice(prices or [1])]) if line.equipment else Decimal("2.5")
    cost = rules.InvestmentCost(per_station)
    others = [rules.StationCount(), rules.CycleTime(), rules.Total(rng.choice(_columns(line))), rules.Smoothness()]
    return rng.choice([cost, *others, *([cost, cost] if line.equipment else others[:1])])


def _constraint(rng, line):
    tasks = [task.id for task in line.tasks]
    machines = [machine.id for machine in line.equipment]

    def some(names, least):
        return rng.sample(names, min(len(names), rng.choice([least, least, least + 1])))

    def stations():
        return some(list(range(1, (line.stations or 4) + 1)), 2 if rng.random() < 0.7 else 1)

    def zoning():
        zones = sorted({task.text("zone") for task in line.tasks} - {""})
        return rules.Zoning(stations={rng.choice(zones): stations()} if zones and rng.random() < 0.4 else {})

    def distance():
        low, high = rng.choice(
            [(1, None), (2, None), (None, 1), (None, 0), (-1, 1), (0, 1), (1, 1), (None, -1), (1, 2)]
        )
        return rules.StationDistance(*rng.sample(tasks, 2), min=low, max=high)

    def limit(kind, shares):
        column = rng.choice(_columns(line))
        return kind(column, (_typical_sum(line, column) * Decimal(rng.choice(shares))).quantize(Decimal("0.01")))

    makers = [
        zoning,
        lambda: rules.SameStationByType(rng.choice(line.tasks).type, rng.choice(line.tasks).type),
        lambda: rules.AllowedStations(tasks=some(tasks, 1), stations=stations()),
        lambda: limit(rules.StationLimit, ["0.5", "0.6", "0.8"]),
        lambda: limit(rules.LineLimit, ["0.8", "1", "1.1", "1.3"]),
    ]
    if len(tasks) > 1:
        makers += [lambda: rules.SameStation(some(tasks, 2)), lambda: rules.DifferentStations(some(tasks, 2)), distance]
    if machines:
        makers += [
            rules.EquipmentStock,
            lambda: rules.AllowedStations(equipment=some(machines, 1), stations=stations()),
            lambda: rules.MaxEquipmentPerStation(rng.choice([1, 1, 2])),
            lambda: rules.IncompatibleEquipment(some(machines, 2)),
        ]
    return rng.choice(makers)()


def _typical_sum(line, column):
    """Roughly what the column adds up to in a plan, so that a limit near it is neither idle nor hopeless."""
    total = sum((row.number(column) or 0 for row in (*line.tasks, *line.equipment)), Decimal(0))
    for task in line.tasks if line.options else ():
        space = line.options_of(task.id).values()
        total += sum((option.number(column) or 0 for option in space), Decimal(0)) / len(space)
    return total
