"""Turns a rulebook into a problem, exactly: each quantity is counted in a unit that divides all its values."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain

import attrs

from albcore.engines.problem.model import Gap, Problem, Span
from albcore.engines.problem.scaling_layouts import LayoutScaler, layout_times
from albcore.engines.problem.weights import Cap, Level, Presence, Term, Weights
from albcore.errors import InputError, not_understood
from albcore.model.numbers import DECIMALS, Rounded, rounding_error, true_value
from albcore.model.rules import vocabulary as words
from albcore.model.rules.measure import Measure
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.properties import properties_of
from albcore.model.rules.rounding import rounding_allowance, times_of, weights_of
from albcore.model.rules.rulebook import Aim, Rulebook

# Times stay this far inside 64 bits, so that engines can add them up and take small multiples.
_MOST_WORK = 2**56
_CYCLE_STEP = Fraction(1, 10**DECIMALS)


def common_unit(amounts: Iterable[Fraction]) -> Fraction:
    """The largest fraction of which every amount is a whole multiple."""
    distinct = set(amounts)
    numerator = math.gcd(*(amount.numerator for amount in distinct))
    return Fraction(numerator or 1, math.lcm(*(amount.denominator for amount in distinct)))


class Scaler:
    """Builds the problem and the levels of one rulebook."""

    def __init__(self, book: Rulebook) -> None:
        self.book = book
        line = book.line
        self.task_ids = line.workable_order
        self.machine_ids: list[str | None] = [machine.id for machine in line.equipment] or [None]
        self.task = {task: index for index, task in enumerate(self.task_ids)}
        self.machine = {machine: index for index, machine in enumerate(self.machine_ids)}
        # The unit also divides 1, so that raw rules get a whole `time_scale`.
        times = [*times_of(line), *layout_times(book)]
        self.time_unit = common_unit([Fraction(1), *_distinct(times)])
        self.ticks = _in_units(times, self.time_unit)
        layouts = LayoutScaler(book, self.task, self.machine, self.time_unit, self.ticks)
        self.layout = layouts.model() if book.layout else None

    def problem(self, *, lenient: bool = False) -> Problem:
        """The problem under all rules and ceilings, with nothing to minimise yet.

        If it is `lenient`, the cycle and the caps allow for what rounding may have added to a sum. It then holds every
        plan of the numbers as they were given, and only its proofs are of use.
        """
        line = self.book.line
        options = [
            {self.machine[kind]: self.ticks(option.time) for kind, option in line.options_of(task).items()}
            for task in self.task_ids
        ]
        pace = None if line.cycle_time is None else self.ticks(line.cycle_time)
        slowest = [max(space.values()) for space in options]
        if sum(slowest) > _MOST_WORK:
            raise InputError("the task times add up to more than 16 digits. Round them, or use a larger unit.")
        bare = Problem(
            line=line,
            task_ids=self.task_ids,
            machine_ids=self.machine_ids,
            time_unit=self.time_unit,
            options=options,
            predecessors=[[self.task[each] for each in line.task(task).predecessors] for task in self.task_ids],
            cycle=max(1, sum(slowest)),
            pace=pace,
            stations=line.stations,
            objective=Level((), Fraction(1)),
            properties=properties_of(self.book),
            length=line.length,
            layout=self.layout,
            raw=[rule.constraint for rule in self.book.rules if rule.raw],
        )
        problem = self._with_statements(bare, lenient)
        if line.cycle_time is not None:
            cap = words.StationCap(Measure(time=1), line.cycle_time)
            if self.layout is None:
                problem = problem.with_station_cap(self._cap(cap, lenient))
            else:
                allowance = self._allowance_under_layouts() if lenient else 0
                problem = problem.with_takt((true_value(line.cycle_time) + allowance) / self.time_unit)
        for aim, ceiling in self.book.ceilings:
            term = self._term(aim)
            problem = problem.with_ceiling(Level((term,), term.unit), math.floor(Fraction(ceiling) / term.unit))
        return problem

    def level(self, aims: Sequence[Aim]) -> Level:
        """The weighted sum of these aims."""
        terms = [self._term(aim) for aim in aims]
        worths = [term.unit * Fraction(term.aim.objective.weight) for term in terms]
        unit = common_unit(worths)
        scaled = (attrs.evolve(term, factor=int(worth / unit)) for term, worth in zip(terms, worths, strict=True))
        return Level(tuple(scaled), unit)

    @property
    def has_rounding(self) -> bool:
        """Whether any time, weight or limit counts as another number than was given."""
        said = (said for rule in self.book.rules for said in rule.statements)
        caps = ([it.max, *weights_of(it.measure)] for it in said if isinstance(it, words.StationCap | words.LineCap))
        return any(isinstance(it, Rounded) and it.error for it in chain(self._all_times(), *caps))

    def _all_times(self) -> Iterable[Decimal]:
        line = self.book.line
        return chain(times_of(line), layout_times(self.book), *(line.variant_times.values() if line.variants else ()))

    def _allowance_under_layouts(self) -> Fraction:
        """A task adds one time of its own to a load, and at most four for each layout word."""
        assert self.layout is not None
        worst = max(abs(rounding_error(time)) for time in self._all_times())
        stretch = 1 + sum(share for share, _ in self.layout.allowances)
        return worst * stretch * (1 + len(self.task_ids)) * (1 + 4 * len(self.book.layout))

    def _idle_unit(self) -> Fraction:
        """Idle times are multiples of a grid, and each of k copies has a k-th of one."""
        if self.layout is None:
            return self.time_unit**2
        steps = [self.time_unit, *(self.time_unit * share for share, _ in self.layout.allowances)]
        grid = common_unit(steps + [_CYCLE_STEP] * (self.book.line.cycle_time is None))
        return grid**2 / math.lcm(*range(1, self.layout.most_copies + 1))

    def _presence(self, kind: AnyOf) -> Presence:
        options = frozenset((self.task[task], self.machine[it]) for task, it in kind.options if it in self.machine)
        tasks, machines = (self.task[it] for it in kind.tasks), (self.machine[it] for it in kind.equipment)
        return Presence(frozenset(tasks), frozenset(machines), options)

    def _term(self, aim: Aim) -> Term:
        match aim.goal:
            case words.Total(measure):
                return Term("total", *self._weights([measure]), aim)
            case words.Peak(measures):
                return Term("peak", *self._weights(measures), aim)
            case words.SquaredIdle():
                return Term("idle", (), self._idle_unit(), aim)
            case None:
                return Term("raw", (), Fraction(1), aim)
            case words.LastStation() if self.book.line.stations is None:
                # No station is empty, so the last number is their count.
                count = Weights(station=1) if not self.layout or self.layout.has_one_workplace else Weights(position=1)
                return Term("total", (count,), Fraction(1), aim)
            case words.LastStation():
                return Term("last", (), Fraction(1), aim)
            case words.ShortestCycle():
                return Term("cycle", (), _CYCLE_STEP, aim)
        not_understood(aim.goal, "the engine")

    def _with_statements(self, bare: Problem, lenient: bool) -> Problem:
        together, apart, spans, station_caps, line_caps, gaps = [], [], [], [], [], []
        needs: dict[int, list[frozenset[int]]] = {}
        task_stations: dict[int, frozenset[int]] = {}
        machine_stations: dict[int, frozenset[int]] = {}
        options = [dict(space) for space in bare.options]
        for said in (statement for rule in self.book.rules for statement in rule.statements):
            match said:
                case words.Together(tasks):
                    together += [[self.task[task] for task in tasks]] * (len(tasks) > 1)
                case words.Apart(groups):
                    apart += [[[self.task[task] for task in group] for group in groups]] * (len(groups) > 1)
                case words.Allowed(stations):
                    for task in (self.task[each] for each in said.tasks):
                        task_stations[task] = task_stations.get(task, stations) & stations
                    for machine in (self.machine[each] for each in said.equipment):
                        machine_stations[machine] = machine_stations.get(machine, stations) & stations
                case words.Distance(first, then, min=least, max=most):
                    spans += [Span(self.task[first], self.task[then], least, most)] * ((least, most) != (None, None))
                case words.Forbid():
                    options[self.task[said.task]].pop(self.machine[said.equipment], None)
                case words.StationCap():
                    station_caps.append(self._cap(said, lenient))
                case words.LineCap():
                    line_caps.append(self._cap(said, lenient))
                case words.Needs(name, one_of):
                    needs.setdefault(self.machine[name], []).append(frozenset(self.machine[it] for it in one_of))
                case words.NotAfter():
                    gaps.append(Gap(self._presence(said.first), self._presence(said.then), said.within))
                case _:
                    not_understood(said, "the engine")
        problem = attrs.evolve(
            bare,
            options=options,
            together=together,
            apart=apart,
            task_stations=task_stations,
            machine_stations=machine_stations,
            spans=spans,
            line_caps=line_caps,
            needs=needs,
            not_after=gaps,
        )
        for cap in station_caps:
            problem = problem.with_station_cap(cap)
        return problem

    def _cap(self, cap: words.StationCap | words.LineCap, lenient: bool) -> Cap:
        (weights,), unit = self._weights([cap.measure])
        most = true_value(cap.max) + (rounding_allowance(self.book.line, cap) if lenient else 0)
        return Cap(weights, math.floor(most / unit))

    def _weights(self, measures: Sequence[Measure]) -> tuple[tuple[Weights, ...], Fraction]:
        fixed = [weight for measure in measures for weight in weights_of(measure)]
        rates = [true_value(part.time) * self.time_unit for each in measures for part in (each, *each.at.values())]
        unit = common_unit([*_distinct(fixed), *rates])
        whole = _in_units(fixed, unit)

        def scaled(part: Measure) -> Weights:
            options = ((key, weight) for key, weight in part.option.items() if weight and key[1] in self.machine)
            once = Counter[Presence]()
            for kind, weight in part.once.items():
                once[self._presence(kind)] += whole(weight)
            free = {name: count for name, count in part.free.items() if count and part.equipment.get(name)}
            return Weights(
                station=whole(part.station),
                time=int(true_value(part.time) * self.time_unit / unit),
                equipment={self.machine[name]: whole(weight) for name, weight in part.equipment.items() if weight},
                task={self.task[name]: whole(weight) for name, weight in part.task.items() if weight},
                option={(self.task[task], self.machine[machine]): whole(weight) for (task, machine), weight in options},
                at={number: scaled(extra) for number, extra in part.at.items()},
                free={self.machine[name]: count for name, count in free.items()},
                free_weight={
                    self.machine[name]: whole(n) for name, n in part.free_weight.items() if n and name in free
                },
                once=dict(+once),
            )

        return tuple(scaled(measure) for measure in measures), unit


def _key(number: Decimal) -> Decimal | Fraction:
    """Tells a sixth from 0.166667, without the cost of a fraction for each of a million options."""
    return number.true if isinstance(number, Rounded) else number


def _distinct(numbers: Iterable[Decimal]) -> list[Fraction]:
    return [Fraction(key) for key in set(map(_key, numbers))]


def _in_units(numbers: Iterable[Decimal], unit: Fraction) -> Callable[[Decimal], int]:
    counts = {key: int(Fraction(key) / unit) for key in {Decimal(0), *map(_key, numbers)}}
    return lambda number: counts[_key(number)]
