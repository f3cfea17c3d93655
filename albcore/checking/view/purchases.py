"""The equipment that a plan holds."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.view.stations import Station
from albcore.errors import InputError
from albcore.model.line import Line
from albcore.model.numbers import EXACT, true_value
from albcore.model.plan import Plan
from albcore.model.rows import Equipment


@attrs.frozen
class Purchase:
    """A row of the shopping list. `utilisation` is the share of the cycle in which the copies work.

    Each workplace that holds the equipment has a copy. `owned` of them are in the plant already, and `cost` is the
    price of the others. `needed` of them do no task, and are there because other equipment needs them.
    """

    equipment: Equipment
    stations: tuple[int, ...]
    cost: Decimal | None
    utilisation: float
    owned: int
    copies: int
    needed: int

    @property
    def bought(self) -> int:
        return self.copies - self.owned


def purchases_of(line: Line, stations: Sequence[Station], cycle_time: Decimal) -> Iterator[Purchase]:
    """In the order in which the line first needs them."""
    busy: defaultdict[str, Fraction] = defaultdict(Fraction)
    places: defaultdict[str, dict[int, None]] = defaultdict(dict)
    copies, needed = Counter[str](), Counter[str]()
    for station in stations:
        for step in station.steps:
            for name in filter(None, step.occupies or [step.equipment]):
                busy[name] += true_value(step.work)
                places[name][station.number] = None
        for workplace in station.workplaces:
            for name, time in workplace.running.items():
                own = (
                    step.work for step in workplace.steps if step.equipment == name and step.place == workplace.place
                )
                busy[name] += true_value(time) - sum(map(true_value, own))
            copies.update(dict.fromkeys(workplace.equipment, station.copies or 1))
            needed.update(dict.fromkeys(workplace.needed, station.copies or 1))
            for name in workplace.needed:
                places[name][station.number] = None
    in_plant = owned_copies(line) or {}
    for name in (name for name in places if copies[name]):
        machine, owned = line.machine(name), min(copies[name], in_plant.get(name, 0))
        cost = None if machine.cost is None else EXACT.multiply(machine.cost, copies[name] - owned)
        utilisation = share(busy[name], true_value(cycle_time) * copies[name])
        yield Purchase(machine, tuple(places[name]), cost, utilisation, owned, copies[name], needed[name])


def copies_held(plan: Plan) -> Counter[str]:
    """The copies of each equipment at all workplaces, by rising station."""
    held = Counter[str]()
    for (number, _), kit in plan.kits.items():
        held.update(dict.fromkeys(kit, plan.copies.get(number, 1)))
    return held


def owned_copies(line: Line) -> dict[str, int] | None:
    """The counts in the column `owned`, or None where it has none. `investment_cost` refuses a faulty one."""
    counts = {}
    for machine in line.equipment:
        with suppress(InputError):
            if (owned := machine.number("owned")) is not None:
                counts[machine.id] = max(0, int(owned))
    return counts or None


def share(part: Fraction, whole: Fraction) -> float:
    return float(part / whole) if whole else 0.0
