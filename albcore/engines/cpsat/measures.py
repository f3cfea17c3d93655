"""Measures on a model: caps, ceilings and the terms of an objective."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.cycle import CycleTerms
from albcore.engines.cpsat.fit import Fit
from albcore.engines.cpsat.moves import post_moves
from albcore.engines.cpsat.placement import post_placement
from albcore.engines.cpsat.raw import RawModel
from albcore.engines.cpsat.sums import Sum, at_most, equal, new_amount, new_squared
from albcore.engines.cpsat.workplace import OpenWorkplace, summed
from albcore.engines.problem import ALL_FEATURES, Level, Presence, Term, Weights, values
from albcore.errors import not_understood

_LOAD = Weights(time=1)


class Measures:
    """States measures as sums. A sum is never below the true value, and CP-SAT can always make it equal."""

    def __init__(self, model: LineModel) -> None:
        self.model, self.raw, self.cp = model, RawModel(model), model.cp
        self.fit = Fit(model, model.problem.layout) if model.problem.layout else None
        self._cycle = CycleTerms(self.fit) if self.fit else None

    def post_station_caps(self) -> None:
        for cap in self.model.problem.station_caps:
            self.model.stop.check()
            for here in self.model.workplaces:
                at_most(self.cp, self.at_open(cap.weights, here), cap.most)
            if cap.weights.at and any(amount > cap.most for amount in self._at_closed(cap.weights)):
                self.cp.add_bool_or([])

    def post_average_caps(self) -> None:
        for excess in self.model.problem.average_caps:
            self.model.stop.check()
            for here in self.model.workplaces:
                weighted = ((excess[mode.task][mode.machine] * mode.time, literal) for mode, literal in here.bookings)
                at_most(self.cp, Sum.of_literals(weighted), 0)

    def line_limits(self, *, held: bool) -> list[tuple[Sum, int]]:
        """The line caps and ceilings, each with its limit. Unless they will be `held`, the sums can pass it."""
        problem = self.model.problem
        limits = [(self.total(cap.weights), cap.most) for cap in problem.line_caps]
        return limits + [(self.level(level, most if held else None), most) for level, most in problem.ceilings]

    def level(self, level: Level, most: int | None) -> Sum:
        """The level's value. Knowing that it is `most` or less keeps the variables small."""
        return Sum.of_sums(
            self._term(term, None if most is None else max(0, most) // term.factor) * term.factor
            for term in level.terms
        )

    def total(self, weights: Weights) -> Sum:
        model = self.model
        model.stop.check()
        closed = model.frame.closed
        parts = [self._of_workplace(weights, here, each_copy=True) for here in model.workplaces]
        parts += [self._of_tasks(weights, here, in_total=True) for here in model.workplaces]
        if weights.position:
            parts.append(self._stations_in_use() * weights.position)
        held = Counter[int]()
        if weights.free:
            for each in closed:
                held.update(dict.fromkeys(each.kit, each.copies))
        for machine, free in weights.free.items():
            literals = (literal for here in model.workplaces for literal in here.held.get(machine, ()))
            copies = Sum.of_literals(((1, literal) for literal in literals), held[machine])
            bought = new_amount(self.cp, copies.top - free)
            at_most(self.cp, copies - bought, free)
            parts.append((bought - copies) * (weights.of_equipment(machine) - weights.free_weight.get(machine, 0)))
        for kind, weight in weights.once.items():
            if model.closed_with(kind):
                parts.append(Sum(constant=weight))
            elif signs := self.signs_of(kind):
                parts.append(Sum.of_literals([(weight, self.cp.any_of(signs))]))
        return Sum.of_sums(parts) + self._of_closed(weights)

    def signs_of(self, kind: Presence) -> list[IntVar]:
        """A literal for each open workplace at which it may be present."""
        return [sign for here in self.model.workplaces if (sign := self.model.presence(kind, here)) is not None]

    def at_open(self, weights: Weights, here: OpenWorkplace) -> Sum:
        once = [(weight, self.model.presence(kind, here)) for kind, weight in weights.once.items()]
        weighted = [(weights.position, here.used), *((weight, sign) for weight, sign in once if sign is not None)]
        own = self._of_workplace(weights, here, each_copy=False) + self._of_tasks(weights, here, in_total=False)
        return own + Sum.of_literals(weighted)

    def _term(self, term: Term, most: int | None) -> Sum:
        if term.kind == "total":
            return self.total(term.measures[0])
        if term.kind == "peak":
            return self._peak(term, most)
        if term.kind == "idle" and self._cycle:
            return self._cycle.squared_idle(term, most)
        if term.kind == "idle":
            return self._squared_idle(None if most is None else math.isqrt(most))
        if term.kind == "cycle":
            assert self._cycle is not None
            return self._cycle.shortest()
        if term.kind == "last":
            return self._last_station()
        if term.kind == "moves":
            return post_moves(self.model, term)
        if term.kind != "raw":
            not_understood(term.kind, "CP-SAT")
        return self.raw.objective(term.aim.objective)

    def _stations_in_use(self) -> Sum:
        closed = {here.station for here in self.model.frame.closed}
        return Sum.of_literals(((1, used) for used in self.model.used.values()), len(closed))

    def _last_station(self) -> Sum:
        """Where no rule reads a station's number, the empty ones are dropped from the plan."""
        model, count = self.model, self._stations_in_use()
        if model.problem.is_position_free:
            return count
        closed = max((here.station for here in model.frame.closed), default=0)
        last = new_amount(self.cp, max(model.frame.stations) - closed) + closed
        at_most(self.cp, count - last, 0)
        for station, used in model.used.items():
            at_most(self.cp, Sum.of_literals([(station, used)]) - last, 0)
        return last

    def _peak(self, term: Term, most: int | None) -> Sum:
        model = self.model
        amounts = [self.at_open(weights, here) for weights in term.measures for here in model.workplaces]
        top = _lower(max((amount.top for amount in amounts), default=0), most)
        peak = new_amount(self.cp, top)
        for amount in amounts:
            model.stop.check()
            at_most(self.cp, amount - peak, 0)
        closed = max((amount for weights in term.measures for amount in self._at_closed(weights)), default=0)
        if not closed:
            return peak
        above = new_amount(self.cp, top - closed)
        at_most(self.cp, peak - above, closed)
        return above + closed

    def _squared_idle(self, most: int | None) -> Sum:
        model, cp, pace = self.model, self.cp, self.model.problem.pace
        if pace is None:
            return self._squared_idle_below_peak(most)
        # The cycle of a lenient problem lies above the pace, so the idle time is counted from there.
        squares, over = [], max(0, model.problem.cycle - pace)
        for station, load in model.load.items():
            used = Sum.of_literals([(1, model.used[station])])
            idle, square = new_squared(cp, _lower(pace, most) + over)
            equal(cp, idle + load, used * (pace + over))
            squares.append(square - idle * (2 * over) + used * over**2)
        return Sum.of_sums(squares) + sum((pace - load) ** 2 for load in self._at_closed(_LOAD))

    def _squared_idle_below_peak(self, most: int | None) -> Sum:
        """The pace may be any number from the highest load up, since a higher one only adds idle time."""
        model, cp = self.model, self.cp
        loads = self._at_closed(_LOAD)
        floor, cycle = max(loads, default=0), model.problem.cycle
        rise, squared_rise = new_squared(cp, cycle - floor) if loads else (new_amount(cp, cycle), Sum())
        idles = [floor - load for load in loads]
        squares = [squared_rise * len(idles) + rise * (2 * sum(idles)) + sum(idle * idle for idle in idles)]
        for station, load in model.load.items():
            idle, square = new_squared(cp, _lower(cycle, most))
            at_most(cp, load - rise, floor)
            at_most(cp, rise - load - idle + Sum.of_literals([(cycle, model.used[station])]), cycle - floor)
            squares.append(square)
        return Sum.of_sums(squares)

    def _of_workplace(self, weights: Weights, here: OpenWorkplace, *, each_copy: bool) -> Sum:
        """The weights of the workplace itself, of its kit, of what is present and of its operator."""
        model, weighted = self.model, []
        for kind, weight in weights.present.items():
            if (sign := model.presence(kind, here)) is not None:
                weighted += [(weight, it) for it in (model.for_each_copy(here.station, sign) if each_copy else [sign])]
        if weights.operator:
            weighted += self._of_operator(weights, here)
        return here.of_kit(weights, each_copy=each_copy) + Sum.of_literals(weighted)

    def _of_operator(self, weights: Weights, here: OpenWorkplace) -> Iterator[tuple[int, IntVar]]:
        """The parts of a task count as one."""
        origins, parts = self.model.problem.station_model.origins, dict[int, list[IntVar]]()
        for task, literal in here.at.items():
            parts.setdefault(origins[task] if origins else task, []).append(literal)
        for task, literals in parts.items():
            by_weight: dict[int, list[IntVar]] = {}
            for person, seat in here.seats.items():
                by_weight.setdefault(weights.operator.get((task, person), 0), []).append(seat)
            if any(by_weight):
                is_here = self.cp.any_of(literals)
                for weight, seats in by_weight.items():
                    if weight:
                        yield weight, self.cp.all_of([is_here, self.cp.any_of(seats)])

    def _of_tasks(self, weights: Weights, here: OpenWorkplace, *, in_total: bool) -> Sum:
        """In a total, a task for a crew counts only at its first place."""
        station, has_crews = here.station, in_total and self.model.problem.station_model.crews
        if weights.time or weights.option or station in weights.at or (has_crews and weights.task):
            bookings = chain.from_iterable(here.equipped.values()) if has_crews else here.bookings
            return summed(bookings, lambda mode: weights.of_option(mode.task, mode.machine, mode.time, station))
        return Sum.of_literals((weights.task.get(task, 0), at) for task, at in here.at.items() if weights.task)

    def _at_closed(self, weights: Weights) -> list[int]:
        problem, frame = self.model.problem, self.model.frame
        return [values.amount_at(problem, weights, frame.plan, here) for here in frame.closed]

    def _of_closed(self, weights: Weights) -> int:
        problem, frame = self.model.problem, self.model.frame
        amount = sum(here.copies * values.of_workplace(problem, weights, frame.plan, here) for here in frame.closed)
        return amount + values.of_tasks(problem, weights, frame.plan, self.model.fixed)


def _lower(top: int, most: int | None) -> int:
    return top if most is None else min(top, most)


def post_rules(model: LineModel, *, line_limits: bool = True) -> Measures:
    """Post all rules, and return the means to state an objective. Repair leaves out the line caps and ceilings."""
    problem = model.problem
    problem.require_only(ALL_FEATURES, "CP-SAT")
    measures = Measures(model)
    post_placement(model)
    if problem.stations and not problem.has_one_workplace:
        at_most(model.cp, measures.total(Weights(station=1)), problem.stations)
    measures.post_station_caps()
    measures.post_average_caps()
    if line_limits:
        for amount, most in measures.line_limits(held=True):
            at_most(model.cp, amount, most)
    measures.raw.post_rules()
    return measures
