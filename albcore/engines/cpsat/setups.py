"""Set-ups: the tasks of each lane form a circuit, whose one closing arc leads from the last task to the first.

An arc's literal serves a lane at all stations, which keeps the model quadratic. No triangle inequality is assumed.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.sums import Sum, equal, gated, new_amount
from albcore.engines.cpsat.workplace import Booking, Lane, by_task
from albcore.engines.problem import Solution
from albcore.engines.problem.fit import in_order
from albcore.engines.problem.stations import SetupTimes

_Arc = tuple[int, int, bool]
"""Two tasks, and whether the arc closes the circuit."""


def post_ranks(model: LineModel) -> None:
    """Order the tasks by ranks that keep precedence. On a U-line, arcs order only the tasks of one station and leg."""
    cp, tasks = model.cp, list(model.at)
    rank = model.turn = {task: cp.new_digit(0, len(tasks)) for task in tasks}
    for task in tasks:
        for before in rank.keys() & model.problem.predecessors[task]:
            ordered = cp.add(rank[before] < rank[task])
            if model.is_out:
                is_apart = cp.new_bool_var("")
                ordered.only_enforce_if(~is_apart)
                cp.add(model.way[before] < model.way[task]).only_enforce_if(is_apart)

    def hints(plan: Solution) -> Iterator[tuple[IntVar, int]]:
        order = (task for station in plan.stations.values() for task in in_order(plan, station) if task in rank)
        return ((rank[task], index) for index, task in enumerate(order))

    model.hinters.append(hints)


class Circuits:
    """Those of one place or machine, at each open station. `into[task]` is the set-up before a task that is on it."""

    def __init__(self, model: LineModel, setups: SetupTimes, lanes: Sequence[Lane]) -> None:
        self.model, self.setups, self.lanes, self.cp = model, setups, lanes, model.cp
        self.bookings = by_task(booking for lane in lanes for booking in lane.bookings)
        possible = list(self._possible_arcs())
        self.arcs = dict(zip(possible, self.cp.new_choices(len(possible)), strict=True))
        self.entering: dict[int, list[tuple[_Arc, IntVar]]] = {task: [] for task in self.bookings}
        for arc, literal in self.arcs.items():
            self.entering[arc[1]].append((arc, literal))
        self._opens = self._post_circuits()
        self.into = {task: self._setup_before(task, bookings) for task, bookings in self.bookings.items()}
        model.hinters.append(self._hints)

    def totals(self) -> dict[Lane, Sum]:
        """The exact sum of each lane's set-ups."""
        parts: dict[Lane, list[Sum]] = {lane: [] for lane in self.lanes}
        for task, setup in self.into.items():
            self.model.stop.check()
            shares = {lane: self._if(setup, lane.at[task]) for lane in self.lanes if task in lane.at}
            if setup.terms:
                # This follows from the rest, but lets the linear relaxation see the set-up.
                equal(self.cp, Sum(setup.terms), Sum.of_sums(more for more, _ in shares.values()))
            for lane, share in shares.items():
                parts[lane] += share
        return {lane: Sum.of_sums(each) for lane, each in parts.items()}

    def back(self, lane: Lane) -> Sum:
        """The set-up from a lane's last task back to its first."""
        return Sum.of_sums(part for task, it in self._opens[lane].items() for part in self._if(self.into[task], it))

    def _if(self, setup: Sum, literal: IntVar) -> tuple[Sum, Sum]:
        """What a set-up has above its least, and that least, if the literal is true."""
        return gated(self.cp, Sum(setup.terms), literal, setup.swing), Sum.of_literals([(setup.constant, literal)])

    def _setup_before(self, task: int, bookings: Sequence[Booking]) -> Sum:
        self.model.stop.check()
        entering, by_machine = self.entering[task], dict[int, list[IntVar]]()
        for mode, literal in bookings:
            by_machine.setdefault(mode.machine, []).append(literal)
        by_times: dict[tuple[int, ...], list[IntVar]] = {}
        for machine, literals in sorted(by_machine.items()):
            times = tuple(self.setups.between(first, task, machine, back=back) for (first, _, back), _ in entering)
            by_times.setdefault(times, []).extend(literals)
        every = [time for times in by_times for time in times]
        least = min(every)
        more = new_amount(self.cp, max(every) - least)
        if more.terms:
            for times, literals in by_times.items():
                chosen = Sum.of_literals((time - least, it) for time, (_, it) in zip(times, entering, strict=True))
                equal(self.cp, more, chosen, only_if=[self.cp.any_of(literals)] if len(by_times) > 1 else [])
        return more + least

    def _post_circuits(self) -> dict[Lane, dict[int, IntVar]]:
        """Each task has one arc in and one out. Ranks rise along all but the closing arcs, of which a lane has one.

        Returns the literals that a task is the first of a lane.
        """
        model, cp, rank = self.model, self.cp, self.model.turn
        leaving: dict[int, list[IntVar]] = {task: [] for task in self.bookings}
        for (first, then, back), literal in self.arcs.items():
            leaving[first].append(literal)
            if not back:
                cp.add(rank[first] < rank[then]).only_enforce_if(literal)
            if first != then:
                cp.add(model.position[first] == model.position[then]).only_enforce_if(literal)
        model.stop.check()
        is_first = {}
        for task, entering in self.entering.items():
            absent = [~literal for literal in model.if_present(task)]
            if model.problem.station_model.has_schedules:
                absent = [~cp.any_of([lane.at[task] for lane in self.lanes if task in lane.at])]
            cp.add_exactly_one([*leaving[task], *absent])
            cp.add_exactly_one([*(literal for _, literal in entering), *absent])
            is_first[task] = cp.any_of([literal for (_, _, back), literal in entering if back])
        opens = {
            lane: {task: cp.all_of([at, is_first[task]]) for task, at in lane.at.items() if task in is_first}
            for lane in self.lanes
        }
        for lane, literals in opens.items():
            cp.add_exactly_one([~lane.used, *literals.values()])
        cp.add(sum(is_first.values()) == sum(lane.used for lane in self.lanes))
        return opens

    def _possible_arcs(self) -> Iterator[_Arc]:
        """Two tasks can be neighbours if they can share a station, and precedence puts no task between them."""
        model, problem = self.model, self.model.problem
        earlier, much_earlier = dict.fromkeys(model.at, 0), dict.fromkeys(model.at, 0)
        # A task between two others may be on another lane, or be left out.
        may_skip = model.present or problem.station_model.has_schedules
        if not model.is_out:
            for task in sorted(model.at):
                for before in earlier.keys() & problem.predecessors[task]:
                    earlier[task] |= earlier[before] | 1 << before
                    much_earlier[task] |= 0 if may_skip else earlier[before]
        fastest = {task: min(problem.options[task].values()) for task in self.bookings}
        for first in self.bookings:
            model.stop.check()
            yield first, first, True
            for then in self.bookings:
                is_near = model.at[first].keys() & model.at[then].keys()
                if first != then and fastest[first] + fastest[then] <= problem.cycle and is_near:
                    if not (earlier[first] >> then & 1 or much_earlier[then] >> first & 1):
                        yield first, then, False
                    if not earlier[then] >> first & 1:
                        yield first, then, True

    def _hints(self, plan: Solution) -> Iterator[tuple[IntVar, int]]:
        layout, key = self.model.problem.station_model, self.lanes[0].key
        lanes = (layout.lanes_at(here, plan.machine) for here in plan.workplaces if here.tasks[0] in self.model.at)
        orders = [each[key] for each in lanes if key in each]
        taken = {(*pair, False) for order in orders for pair in pairwise(order)}
        taken |= {(order[-1], order[0], True) for order in orders}
        return ((literal, arc in taken) for arc, literal in self.arcs.items())
