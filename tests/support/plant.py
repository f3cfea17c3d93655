"""What the shipped layouts, `skill_matrix` and `equipment_needs` say of single tasks, as a planner would define it.

Nothing here uses the vocabulary, the checker or an engine. Plugins are known by their names and options alone.
"""

import csv
import itertools
import math
from fractions import Fraction
from functools import cache
from statistics import NormalDist

KNOWN = (
    *("overhead", "parallel_stations", "unattended_time", "varying_times", "setup_times", "rest", "u_line"),
    *("several_operators", "two_sided", "simultaneous_equipment"),
)
LAYOUTS = (*KNOWN, "take_rates", "shared_tasks", "walking", "fetching")
AVERAGE, EVERY_OPTION = "the average", "every option"


def six_decimals_up(number):
    return Fraction(math.ceil(number * 10**6), 10**6)


def places_of(each):
    return each.places or (each.place,)


def side_of(place):
    return place.split()[0] if isinstance(place, str) else None


class Plant:
    """A run's line under its layouts and with its people. `each` is always an assignment."""

    def __init__(self, line, layout=(), constraints=()):
        self.line, self.layout = line, tuple(layout)
        if unknown := [each.use for each in layout if each.use not in LAYOUTS]:
            raise KeyError(f"the brute force does not know the layout {unknown[0]}")
        self.is_scheduled = bool(self.named("several_operators", "two_sided", "simultaneous_equipment"))
        self.has_setups = bool(self.named("setup_times", "walking"))
        self.people = _people(constraints)
        self.are_places_alike = not any(rule.use == "pin" and rule.place for rule in constraints)
        needing = [*self.named("simultaneous_equipment"), *(c for c in constraints if c.use == "equipment_needs")]
        self.needs = {
            machine.id: [
                {name.strip() for name in demand.split("|")}
                for rule in needing
                for demand in machine.text(rule.column).split(",")
                if demand.strip()
            ]
            for machine in line.equipment
        }
        self.has_needs = any(self.needs.values())
        self.tied = {task for rule in constraints for task in _tied_by(rule, line)}
        self.cases = self._cases()
        self.memory = {}
        for name in ("named", "kits_for", "teams", "time", "setup", "variance", "unattended", "lanes", "zone"):
            setattr(self, name, cache(getattr(self, name)))

    def named(self, *uses):
        return [each for each in self.layout if each.use in uses]

    def kits_for(self, used):
        """The kits that hold the used equipment and all that it needs, and have no smaller one within them."""
        others = [name for name in self.needs if name not in used] if self.has_needs else []
        kits = []
        for size in range(len(others) + 1):
            for kit in (used | set(more) for more in itertools.combinations(others, size)):
                is_whole = all(demand & kit for name in kit for demand in self.needs[name])
                if is_whole and not any(smaller < kit for smaller in kits):
                    kits.append(kit)
        return kits

    def places(self):
        """All the places of a station."""
        numbers = [n for several in self.named("several_operators") for n in range(1, several.max + 1)]
        if not self.named("two_sided"):
            return numbers or [None]
        if not numbers:
            return ["left", "right"]
        return [f"{side} {number}" for side in ("left", "right") for number in numbers]

    def teams(self, task):
        """The places at which the task can be done together, in any order. The first one holds its equipment."""
        row, size, side = self.line.task(task), 1, ""
        for several in self.named("several_operators"):
            size = int((several.crew and row.number(several.crew)) or 1)
        for sides in self.named("two_sided"):
            side = row.text(sides.column)[:1].upper()
        wanted = {"L": {"left"}, "R": {"right"}, "B": {"left", "right"}}.get(side)
        teams = itertools.permutations(self.places(), max(size, 2) if side == "B" else size)
        return [team for team in teams if wanted is None or set(map(side_of, team)) == wanted]

    def lanes(self, each):
        """Those who work on the task, and so on no other."""
        if self.named("simultaneous_equipment") and each.equipment is not None:
            (kit,) = self.kits_for(frozenset([each.equipment]))
            return tuple(sorted(kit))
        return places_of(each)

    def zone(self, task):
        """The task's `exclusive` value."""
        for several in self.named("several_operators"):
            return several.exclusive and self.line.task(task).text(several.exclusive)
        return None

    def most_copies(self, here):
        for parallel in self.named("parallel_stations"):
            if parallel.tasks is None or any(each.task in parallel.tasks for each in here):
                return parallel.max
        return 1

    def batch(self, task):
        """The number of equal parts that the task has."""
        for shared in self.named("shared_tasks"):
            if (shared.tasks is None or task in shared.tasks) and task not in self.tied:
                return shared.batch
        return 1

    def share(self, each):
        for shared in self.named("shared_tasks"):
            return Fraction(each.units or shared.batch, shared.batch)
        return 1

    def rate(self, each):
        """The efficiency of the slowest of those who do the task."""
        return min((self.people[person][each.task] for person in each.operators), default=1)

    def time(self, each, case=AVERAGE):
        """How long the assignment takes in a case: the average, a variant, or a unit with every option."""
        return self._standard_time(each, case) / self.rate(each) * self.share(each)

    def own_time(self, each):
        """The time that rules and objectives count."""
        if not self.line.variants:
            return self.time(each)
        return Fraction(math.floor(self.time(each) / self.share(each) * 10**6), 10**6) * self.share(each)

    def unattended(self, each):
        return sum(self.cell(each, layout.column) for layout in self.named("unattended_time")) * self.share(each)

    def variance(self, each):
        for varying in self.named("varying_times"):
            if varying.variance:
                return self.cell(each, varying.variance) / self.rate(each) ** 2
            if varying.deviation:
                return (self.cell(each, varying.deviation) / self.rate(each)) ** 2
            return (Fraction(varying.cv) * Fraction(self._option(each).time) / self.rate(each)) ** 2
        return 0

    def z(self):
        (varying,) = self.named("varying_times")
        z = varying.z if varying.confidence is None else round(NormalDist().inv_cdf(float(varying.confidence)), 6)
        return Fraction(str(z))

    def overhead(self, own, kit):
        """That of a workplace with these assignments and this kit."""
        total = 0
        for layout in self.named("overhead"):
            total += layout.per_station + layout.per_change * max(0, len(kit) - 1)
            total += sum(self.line.machine(name).number(layout.column) or 0 for name in kit if layout.column)
        for layout in self.named("fetching"):
            total += layout.time * len(self.distinct(own, kit, layout.by))
        return Fraction(total)

    def distinct(self, own, kit, column):
        """The values of a column at a workplace."""
        rows = [*map(self.line.machine, kit), *(self.line.task(each.task) for each in own)]
        return {row.text(column) for row in rows} - {""}

    def with_rest(self, load):
        return load + sum(load * Fraction(rest.share) for rest in self.named("rest") if load > rest.above)

    def setup(self, first, then, is_back=False):
        total = 0
        rows = self.line.task(first.task), self.line.task(then.task)
        for setups in self.named("setup_times"):
            if setups.by:
                one, other = (row.text(setups.by) for row in rows)
                total += setups.time if one and other and one != other else 0
            else:
                table = setups.back if is_back and setups.back is not None else setups.table
                total += table.get((first.task, then.task, then.equipment), table.get((first.task, then.task), 0))
        return Fraction(total) + sum(_walking_time(walking, *rows) for walking in self.named("walking"))

    def precedes(self, one, other):
        """Whether an arc orders two tasks of one station."""
        return one.leg == other.leg and one.task in self.line.task(other.task).predecessors

    def cell(self, each, column):
        own = self._option(each).get(column)
        return Fraction((self.line.task(each.task).get(column) if own is None else own) or 0)

    def _option(self, each):
        return self.line.options_of(each.task)[each.equipment]

    def _standard_time(self, each, case):
        variants = self.line.variants
        if case in variants:
            return self.cell(each, case.time)
        if variants:
            demand = Fraction(sum(variant.share for variant in variants))
            return sum(Fraction(variant.share) * self.cell(each, variant.time) for variant in variants) / demand
        time = Fraction(self._option(each).time)
        for rates in self.named("take_rates"):
            rate = self.line.task(each.task).number(rates.column)
            if case == AVERAGE and rate is not None:
                time *= Fraction(rate)
        return time

    def _cases(self):
        """Each case that must fit, with the cycles that it may take."""
        cases = {AVERAGE: 1}
        for variant in self.line.variants:
            if variant.allowance is not None or self.line.variant_fit == "every":
                cases[variant] = 1 + Fraction(variant.allowance or 0)
        for rates in self.named("take_rates"):
            if rates.allowance is not None:
                cases[EVERY_OPTION] = 1 + Fraction(rates.allowance)
        return cases


def _people(constraints):
    """The efficiencies of those present, or None. The matrix must have a row for each person, of percentages."""
    for rule in constraints:
        if rule.use == "skill_matrix":
            (_, *tasks), *rows = csv.reader(rule.file.read_text(encoding="utf-8").splitlines())
            return {
                name: {task: Fraction(cell.rstrip("%")) / 100 for task, cell in zip(tasks, cells, strict=True) if cell}
                for name, *cells in rows
                if name not in rule.absent
            }
    return None


def _tied_by(rule, line):
    """The tasks that the rule keeps at one station with another."""
    if rule.use == "same_station":
        return map(str, rule.tasks)
    if rule.use == "same_station_by_type":
        return [
            task for arc in line.arcs if [line.task(t).type for t in arc] == [rule.first, rule.then] for task in arc
        ]
    return []


def _walking_time(walking, one, other):
    square = sum(Fraction(one.number(axis) - other.number(axis)) ** 2 for axis in (walking.x, walking.y))
    square *= (100 / Fraction(walking.speed)) ** 2
    hundredths = math.isqrt(math.floor(square))
    return Fraction(hundredths + (hundredths**2 < square), 100)
