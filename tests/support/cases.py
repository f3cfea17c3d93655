"""Small random runs with random mixes of all the shipped rules and objectives."""

from decimal import Decimal
from random import Random

import attrs
from hypothesis import strategies

from albcore import Run
from albcore.testing import random_line
from albcore_plugins import rules
from albcore_plugins.layouts import LineLength
from tests.support.random_layouts import random_names, with_layouts, with_needs

TASK_COLUMNS = {"zone": [None, None, "wet", "wet", "dry", "hot"], "strain": [None, 0, 1, 2, 3, Decimal("1.5")]}
EQUIPMENT_COLUMNS = {"space": [None, 1, 2, 3, Decimal("0.5")], "stock": [None, None, 0, 1, 1, 1, 2, 2]}
KIND_COLUMNS = {"supplier": [None, "Acme", "Acme", "Bolt", "Core"], "training": [None, 1, 5], "resale": [None, 1, 3]}
OPTION_COLUMNS = {"energy": [None, 0, 1, 2, 4, Decimal("0.3")]}


def runs(**options):
    """A Hypothesis strategy for `random_run`, with the same options. A failure prints the seed that repeats it."""
    return strategies.builds(
        random_run, strategies.integers(0, 2**32), **{k: strategies.just(v) for k, v in options.items()}
    )


def random_run(
    seed,
    *,
    tasks=None,
    equipment=None,
    constraints=None,
    objectives=None,
    paced=False,
    layouts=False,
    variants=None,
    kinds=False,
):
    """The run for a seed. About one in four has no plan.

    `constraints` and `objectives` fix how many there are. With `paced` the line always has a cycle time.
    `layouts` is True for a random mix, or their names; "rest" is a company's allowance. One such line in five has
    variants, unless `variants` decides. `kinds` adds the rules and the prices about kits and kinds.
    """
    rng = Random(seed)
    names = random_names(rng) if layouts is True else list(layouts or ())
    is_simultaneous = "simultaneous_equipment" in names
    if is_simultaneous and equipment is False and layouts is True:
        names, is_simultaneous = ["two_sided"], False
    has_equipment = (rng.random() < 0.75 or is_simultaneous or kinds) if equipment is None else equipment
    owned = {"owned": [None, 0, 1, 1, 2]} if rng.random() < 0.25 else {}
    # Legs, places, copies and needed equipment multiply the plans, so only lines without equipment keep five tasks.
    sizes = [1, 2, 3, 3, 4, 4, 4] + [4 if (names or kinds) and has_equipment else 5] * 4
    line = random_line(
        rng,
        tasks=tasks or rng.choice(sizes),
        equipment=has_equipment,
        task_columns=TASK_COLUMNS,
        equipment_columns=EQUIPMENT_COLUMNS | owned | (KIND_COLUMNS if kinds else {}),
        option_columns=OPTION_COLUMNS,
    )
    if has_equipment and (kinds or is_simultaneous):
        line = with_needs(rng, line, choices=not is_simultaneous)
    line, layout = with_layouts(rng, line, names, variants) if names else (line, ())
    count = rng.choice([0, 0, 0, 1, 1, 2] if names else [0, 1, 1, 2, 2, 3]) if constraints is None else constraints
    chosen = [random_constraint(rng, line, is_straight="u_line" not in names) for _ in range(count)]
    aims = [random_objective(rng, line) for _ in range(objectives or rng.choice([1, 1, 1, 2, 2, 3]))]
    if names:
        aims = [LineLength() if rng.random() < 0.15 else aim for aim in aims]
    if kinds and has_equipment:
        chosen += kind_rules(rng, line)
        aims = [_with_kind_prices(rng, line, aim) for aim in aims]
    paced = paced or (is_simultaneous and any(isinstance(aim, rules.Smoothness) for aim in aims))
    has_peak = any(isinstance(aim, rules.CycleTime) for aim in aims)
    if not paced and (line.stations or has_peak) and rng.random() < 0.4:
        line = attrs.evolve(line, cycle_time=None)
    if len(aims) > 1 and rng.random() < 0.4:
        weights = [1, 1, 2, 10, Decimal("0.5")]
        aims = [attrs.evolve(aim, priority=rng.choice([1, 1, 2]), weight=rng.choice(weights)) for aim in aims]
    return Run(line, chosen, aims, layout=layout)


def kind_rules(rng, line):
    tasks = [task.id for task in line.tasks]
    by, per = rng.choice(["supplier", "zone", "equipment"]), rng.choice(["line", "station"])
    offered = [rules.EquipmentNeeds(), rules.EquipmentNeeds(), rules.MaxDistinct(by, rng.choice([1, 2, 2]), per)]
    offered += [rules.SameEquipment(rng.sample(tasks, 2))] if len(tasks) > 1 else []
    return rng.sample(offered, rng.choice([1, 1, 2]))


def _with_kind_prices(rng, line, aim):
    if not isinstance(aim, rules.InvestmentCost):
        return aim
    resale = "resale" if "owned" in line.columns("equipment") else None
    return attrs.evolve(aim, once=rng.choice([None, "training"]), resale=resale)


def _columns(line):
    return ["strain", "time", *(["space", "cost", "energy"] if line.equipment else [])]


def random_objective(rng, line):
    prices = [machine.cost for machine in line.equipment if machine.cost]
    per_station = rng.choice([0, 0, rng.choice(prices or [1])]) if line.equipment else Decimal("2.5")
    cost = rules.InvestmentCost(per_station)
    others = [
        rules.StationCount(),
        rules.CycleTime(),
        rules.ColumnTotal(rng.choice(_columns(line))),
        rules.Smoothness(),
    ]
    return rng.choice([cost, *others, *([cost, cost] if line.equipment else others[:1])])


def random_constraint(rng, line, is_straight=True):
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
        makers += [lambda: rules.SameStation(some(tasks, 2)), lambda: rules.DifferentStations(some(tasks, 2))]
        makers += [distance] * is_straight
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
