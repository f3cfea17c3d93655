"""Turns a rulebook into a problem, exactly: each quantity is counted in a unit that divides all its values."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain, product

import attrs

from albcore.engines.problem.model import PLAIN, Gap, Problem, Span
from albcore.engines.problem.numbering import Numbering, common_unit, distinct, in_units, layout_times
from albcore.engines.problem.scaling_layouts import LayoutScaler
from albcore.engines.problem.weights import Cap, Level, Presence, Term, Weights
from albcore.errors import InputError, not_understood
from albcore.model.numbers import DECIMALS, Rounded, rounding_error, true_value
from albcore.model.rules import vocabulary as words
from albcore.model.rules.measure import Measure
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.properties import properties_of_parts
from albcore.model.rules.rounding import rounding_allowance, times_of, weights_of
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.timing import STANDARD

# Times stay this far inside 64 bits, so that engines can add them up and take small multiples.
_MOST_WORK = 2**56
_CYCLE_STEP = Fraction(1, 10**DECIMALS)


class Scaler:
    """Builds the problem and the levels of one rulebook."""

    def __init__(self, book: Rulebook) -> None:
        self.book = book
        self.numbering = numbering = Numbering(book)
        self.machine, self.time_unit = numbering.machine, numbering.time_unit
        layouts = LayoutScaler(numbering) if book.has_station_model else None
        self.layout = layouts.model() if layouts else None
        self._options = (
            layouts.fastest.options if layouts else numbering.by_part(partial(numbering.own_times, pace=STANDARD))
        )

    def problem(self, *, lenient: bool = False) -> Problem:
        """The problem under all rules and ceilings, with nothing to minimise yet.

        If it is `lenient`, the cycle and the caps allow for what rounding may have added to a sum. It then holds every
        plan of the numbers as they were given, and only its proofs are of use.
        """
        line, numbering, options = self.book.line, self.numbering, self._options
        pace = None if line.cycle_time is None else numbering.ticks(line.cycle_time)
        slowest = [max(space.values(), default=0) for space in options]
        if self.book.people:
            at_worst = numbering.by_part(self._slowest_times)
            slowest = [max(space.values(), default=0) for space in at_worst]
        if sum(slowest) > _MOST_WORK:
            raise InputError("the task times add up to more than 16 digits. Round them, or use a larger unit.")
        stations, length, layout = line.stations, line.length, self.layout or PLAIN
        if stations and not (line.most_workplaces or layout.has_one_workplace):
            stations, length = (
                stations * layout.most_copies * max(1, len(layout.places)),
                min(stations, length or stations),
            )
        bare = Problem(
            book=self.book,
            task_ids=numbering.task_ids,
            machine_ids=numbering.machine_ids,
            time_unit=self.time_unit,
            options=options,
            predecessors=numbering.predecessors(),
            cycle=max(1, sum(slowest)),
            pace=pace,
            stations=stations,
            objective=Level((), Fraction(1)),
            properties=properties_of_parts(self.book),
            length=length,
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

    def _slowest_times(self, task: str, count: int) -> Mapping[int, int]:
        return self.numbering.own_times(task, count, min(self.book.timing.paces(task), default=STANDARD))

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
        by_variant = line.variant_times.values() if line.variants else ()
        return chain(times_of(line), layout_times(self.book), self.book.timing.paced_times(), *by_variant)

    def _allowance_under_layouts(self) -> Fraction:
        """A task adds one time of its own to a load, and at most four for each layout word."""
        assert self.layout is not None
        worst = max(abs(rounding_error(time)) for time in self._all_times())
        stretch = 1 + sum(share for share, _ in self.layout.allowances)
        return worst * stretch * (1 + len(self.book.line.tasks)) * (1 + 4 * len(self.book.layout))

    def _idle_unit(self) -> Fraction:
        """Idle times are multiples of a grid, and each of k copies has a k-th of one."""
        if self.layout is None:
            return self.time_unit**2
        steps = [self.time_unit, *(self.time_unit * share for share, _ in self.layout.allowances)]
        if self.book.line.cycle_time is None:
            steps.append(_CYCLE_STEP)
        grid = common_unit(steps)
        return grid**2 / math.lcm(*range(1, self.layout.most_copies + 1))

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
            case words.Moves(current):
                weights, unit = self._weights([Measure(task=dict.fromkeys(current, 1))])
                stations = self.numbering.by_part(lambda task, _: current.get(task, frozenset()))
                return Term("moves", weights, unit, aim, current=stations)
            case words.ShortestCycle():
                return Term("cycle", (), _CYCLE_STEP, aim)
        not_understood(aim.goal, "the engine")

    def _with_statements(self, bare: Problem, lenient: bool) -> Problem:
        numbering = self.numbering
        together, apart, spans, station_caps, line_caps, average_caps, gaps = [], [], [], [], [], [], []
        needs: dict[int, list[frozenset[int]]] = {}
        task_stations: dict[int, frozenset[int]] = {}
        machine_stations: dict[int, frozenset[int]] = {}
        options = [dict(space) for space in bare.options]
        for said in (statement for rule in self.book.rules for statement in rule.statements):
            match said:
                case words.Together(tasks):
                    if len(tasks) > 1:
                        together.append(numbering.of(tasks))
                case words.Apart(groups):
                    if len(groups) > 1:
                        apart.append([numbering.of(group) for group in groups])
                case words.Allowed(stations):
                    for task in numbering.of(said.tasks):
                        task_stations[task] = task_stations.get(task, stations) & stations
                    for machine in (self.machine[each] for each in said.equipment):
                        machine_stations[machine] = machine_stations.get(machine, stations) & stations
                case words.Distance():
                    spans += self._spans(said)
                case words.Forbid():
                    for task in numbering.parts[said.task]:
                        options[task].pop(self.machine[said.equipment], None)
                case words.StationCap():
                    station_caps.append(self._cap(said, lenient))
                case words.LineCap():
                    line_caps.append(self._cap(said, lenient))
                case words.AverageCap():
                    average_caps.append(self._excesses(said))
                case words.Needs(name, one_of):
                    needs.setdefault(self.machine[name], []).append(frozenset(self.machine[it] for it in one_of))
                case words.NotAfter():
                    gaps.append(Gap(numbering.presence(said.first), numbering.presence(said.then), said.within))
                case words.Operators() | words.DoneBy():
                    pass  # The station model has these.
                case _:
                    not_understood(said, "the engine")
        layout = bare.station_model
        for task in range(len(layout.task_places)):
            if not any(layout.teams(task)):
                options[task].clear()
        problem = attrs.evolve(
            bare,
            options=options,
            together=together,
            apart=apart,
            task_stations=task_stations,
            machine_stations=machine_stations,
            spans=spans,
            line_caps=[*line_caps, *self._sharing_caps()],
            average_caps=average_caps,
            needs=needs,
            not_after=gaps,
        )
        for cap in station_caps:
            problem = problem.with_station_cap(cap)
        return problem

    def _spans(self, said: words.Distance) -> list[Span]:
        """The distance holds between every two parts if it holds for the closest and for the farthest."""
        first, then = self.numbering.parts[said.first], self.numbering.parts[said.then]
        if len(first) == len(then) == 1:
            spans = [Span(first[0], then[0], said.min, said.max)]
        else:
            spans = [Span(first[-1], then[0], said.min, None), Span(first[0], then[-1], None, said.max)]
        return [span for span in spans if (span.least, span.most) != (None, None)]

    def _sharing_caps(self) -> list[Cap]:
        most = self.book.sharing.max if self.book.sharing else None
        shared = (parts for parts in self.numbering.parts.values() if most and len(parts) > most)
        return [Cap(Weights(present={Presence(frozenset(parts)): 1}), most or 0) for parts in shared]

    def _excesses(self, cap: words.AverageCap) -> list[dict[int, int]]:
        numbers = [cap.max, *cap.values.values()]
        whole = in_units(numbers, common_unit(distinct(numbers)))

        def row(task: str, _: int) -> dict[int, int]:
            values = ((name, cap.values.get((task, name), Decimal(0))) for name in self.book.line.options_of(task))
            return {self.machine[name]: whole(value) - whole(cap.max) for name, value in values}

        return self.numbering.by_part(row)

    def _cap(self, cap: words.StationCap | words.LineCap, lenient: bool) -> Cap:
        (weights,), unit = self._weights([cap.measure])
        most = true_value(cap.max) + (rounding_allowance(self.book.line, cap) if lenient else 0)
        return Cap(weights, math.floor(most / unit))

    def _weights(self, measures: Sequence[Measure]) -> tuple[tuple[Weights, ...], Fraction]:
        fixed = [weight for measure in measures for weight in weights_of(measure)]
        rates = [true_value(part.time) * self.time_unit for each in measures for part in (each, *each.at.values())]
        numbering, machine = self.numbering, self.machine
        unit = common_unit([*distinct(fixed), *rates])
        if any(part.task or part.option for each in measures for part in (each, *each.at.values())):
            unit /= numbering.batch
        whole = in_units(fixed, unit)

        def shares(task: str, weight: Decimal) -> Iterator[tuple[int, int]]:
            parts = numbering.parts[task] if weight else ()
            return ((part, whole(weight) // len(parts)) for part in parts)

        def kinds(weights: Mapping[AnyOf, Decimal]) -> dict[Presence, int]:
            found = Counter[Presence]()
            for kind, weight in weights.items():
                found[numbering.presence(kind)] += whole(weight)
            return dict(+found)

        def scaled(part: Measure) -> Weights:
            options = ((task, machine[name], weight) for (task, name), weight in part.option.items() if name in machine)
            free = {name: count for name, count in part.free.items() if count and part.equipment.get(name)}
            pairs = product({task for task, _ in part.operator}, numbering.person)
            people = ((task, name, n) for task, name in sorted(pairs) if (n := part.of_operator(task, name)))
            return Weights(
                station=whole(part.station),
                time=int(true_value(part.time) * self.time_unit / unit),
                equipment={machine[name]: whole(weight) for name, weight in part.equipment.items() if weight},
                task=dict(share for task, weight in part.task.items() for share in shares(task, weight)),
                option={(index, each): n for task, each, weight in options for index, n in shares(task, weight)},
                at={number: scaled(extra) for number, extra in part.at.items()},
                free={machine[name]: count for name, count in free.items()},
                free_weight={machine[name]: whole(n) for name, n in part.free_weight.items() if n and name in free},
                once=kinds(part.once),
                present=kinds(part.present),
                operator={(numbering.parts[task][0], numbering.person[name]): whole(n) for task, name, n in people},
            )

        return tuple(scaled(measure) for measure in measures), unit
