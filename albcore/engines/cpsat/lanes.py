"""The lanes of the open stations, with their set-ups and the order in which they take their tasks."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ortools.sat.python.cp_model import IntVar

from albcore.engines.cpsat.core import LineModel
from albcore.engines.cpsat.order import post_order
from albcore.engines.cpsat.schedules import LONGEST_INTERVAL, Schedule
from albcore.engines.cpsat.setups import Circuits, post_ranks
from albcore.engines.cpsat.sums import Sum, at_most
from albcore.engines.cpsat.workplace import Booking, Lane, OpenWorkplace, by_task, summed
from albcore.engines.problem import StationModel


class Lanes:
    """`setups` has the sum of each lane's, and is empty on a line without any."""

    def __init__(self, model: LineModel, layout: StationModel) -> None:
        self.model, self.layout, self.cp = model, layout, model.cp
        self.lanes = [lane for here in model.workplaces for lane in self._lanes_at(here)]
        self._by_key: dict[int, list[Lane]] = {}
        for lane in self.lanes:
            self._by_key.setdefault(lane.key, []).append(lane)
        self._circuits: dict[int, Circuits] = {}
        if layout.setups:
            post_ranks(model)
            self._circuits = {key: Circuits(model, layout.setups, lanes) for key, lanes in self._by_key.items()}
        self.setups = {lane: total for each in self._circuits.values() for lane, total in each.totals().items()}
        self.most_setups = sum(setup.top for each in self._circuits.values() for setup in each.into.values())
        self._back: dict[Lane, Sum] = {}

    def back(self, lane: Lane) -> Sum:
        """The set-up from a lane's last task back to its first."""
        if lane not in self._back:
            self._back[lane] = self._circuits[lane.key].back(lane) if self._circuits else Sum()
        return self._back[lane]

    def schedules(self, grids: Sequence[Fraction], rooms: Sequence[int], exact: bool) -> list[Schedule]:
        """One for each case, all in the same order.

        One case without set-ups needs only intervals that do not overlap. Else each pair of tasks gets an order.
        """
        model = self.model
        schedules = [
            Schedule(model, case, *each, exact=exact) for case, each in enumerate(zip(grids, rooms, strict=True))
        ]
        average, has_intervals = schedules[0], rooms[0] <= LONGEST_INTERVAL
        if not (model.turn or (has_intervals and self._is_timed_on_average(schedules))):
            post_ranks(model)
        if len(schedules) > 1 or model.turn or exact:
            order = post_order(model, list(self._users()), exact=exact)
            for schedule in schedules:
                schedule.keep_order(order)
                for circuits in self._circuits.values():
                    schedule.keep_setups(circuits)
        model.turn = model.turn or {task: start.terms[0][1] for task, start in average.start.items()}
        for station, used in model.used.items():
            model.stop.check()
            for bookings in self._exclusive_at(station):
                at_most(self.cp, summed(bookings, average.units) - Sum.of_literals([(average.room, used)]), 0)
                if has_intervals:
                    average.keep_apart(bookings)
            if has_intervals:
                average.share_alike_places(station)
        if has_intervals:
            for lane in self.lanes:
                average.keep_apart(lane.bookings)
        return schedules

    def _lanes_at(self, here: OpenWorkplace) -> Iterator[Lane]:
        if not self.layout.occupies:
            yield Lane(here, here.place, here.bookings, here.at, here.used)
            return
        by_machine: dict[int, list[Booking]] = {}
        for booking in here.bookings:
            for machine in self.layout.occupies[booking[0].machine]:
                by_machine.setdefault(machine, []).append(booking)
        for machine, bookings in by_machine.items():
            at = {task: self.cp.any_of([literal for _, literal in each]) for task, each in by_task(bookings).items()}
            yield Lane(here, machine, bookings, at, self.cp.any_of(list(at.values())))

    def _is_timed_on_average(self, schedules: Sequence[Schedule]) -> bool:
        """Whether each task that holds anyone up does so in the average case, whose starts then give the order."""
        average, *others = schedules
        modes = (mode for bookings in self.model.bookings.values() for each in bookings.values() for mode, _ in each)
        return not others or all(average.units(mode) or not any(it.units(mode) for it in others) for mode in modes)

    def _users(self) -> Iterator[Mapping[int, IntVar]]:
        """The tasks of each exclusive group and, unless a circuit orders them, of each place or machine."""
        always = self.cp.new_constant(1)
        for group in self.layout.exclusive:
            yield {task: always for task in group if task in self.model.at}
        if not self._circuits:
            for lanes in self._by_key.values():
                tasks = dict.fromkeys(task for lane in lanes for task in lane.at)
                yield {task: self.cp.any_of([lane.at[task] for lane in lanes if task in lane.at]) for task in tasks}

    def _exclusive_at(self, station: int) -> Iterator[list[Booking]]:
        bookings = self.model.bookings
        for group in self.layout.exclusive:
            yield [booking for task in group if task in bookings for booking in bookings[task].get(station, ())]
