"""The base variables, with assignment, kits, cycle time and precedence, and no other rule."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_LOWER_HALF, SELECT_MAX_VALUE, Domain, IntVar, LinearExpr

from albcore.engines.cpsat import staffing
from albcore.engines.cpsat.frame import Frame
from albcore.engines.cpsat.needs import kit_with_needs
from albcore.engines.cpsat.sums import DigitModel, Sum, at_most
from albcore.engines.cpsat.workplace import Booking, Mode, OpenWorkplace, own_times
from albcore.engines.problem import Detail, Presence, Problem, Solution
from albcore.engines.problem.stations import Crew
from albcore.engines.stopping import StopSignal

Hints = Iterable[tuple[IntVar, int]]


class LineModel:
    """The model of one frame. Each literal is true exactly when what it says holds.

    With `optional`, a task is placed only if its literal in `present` is true. It passes on precedence in any case.
    Set-ups and schedules fill in `turn`, which orders a station's tasks, and add to `hinters` what gives their
    variables the values of a plan.
    """

    def __init__(self, problem: Problem, frame: Frame, stop: StopSignal, *, optional: bool = False) -> None:
        self.problem, self.frame, self.stop = problem, frame, stop
        self.cp, layout = DigitModel(), problem.station_model
        self.fixed = {task: (here.station, frame.plan.machine[task]) for here in frame.closed for task in here.tasks}
        self.present = {task: self.cp.new_bool_var("") for task in frame.choices} if optional else {}
        self.does: dict[int, dict[int, dict[int, IntVar]]] = {}
        """By task, station and machine."""
        self.bookings: dict[int, dict[int, list[Booking]]] = {}
        self.at: dict[int, dict[int, IntVar]] = {}
        self.position: dict[int, IntVar] = {}
        self.is_out: dict[int, IntVar] = {}
        self.turn: dict[int, IntVar] = {}
        self.hinters: list[Callable[[Solution], Hints]] = []
        places = range(max(1, len(layout.places)))
        self.places = {station: [OpenWorkplace(station, place) for place in places] for station in frame.stations}
        self.workplaces = [here for each in self.places.values() for here in each]
        self.used: dict[int, IntVar] = {}
        self.copies: dict[int, list[IntVar]] = {}
        """The k-th literal of a station is true if it has more than k copies."""
        self.load: dict[int, Sum] = {}
        """The own times of a station's tasks, with that of a crew counted once."""
        self._people = range(len(layout.people)) if frame.people is None else frame.people
        self._standard = staffing.standard_pace(problem)
        self._crews: list[tuple[Booking, Sequence[OpenWorkplace], Sequence[IntVar]]] = []
        self._presence: dict[tuple[Presence, OpenWorkplace], IntVar | None] = {}
        for task, choices in frame.choices.items():
            stop.check()
            self._assign(task, choices)
        for station in frame.stations:
            stop.check()
            self._open(station)
        self._staff()
        self._keep_precedence()
        self._fill_from_the_front()

    def station_of(self, task: int) -> IntVar | int:
        return self.position[task] if task in self.position else self.fixed[task][0]

    def if_present(self, task: int) -> list[IntVar]:
        return [self.present[task]] if self.present else []

    def closed_with(self, kind: Presence) -> set[int]:
        """The closed stations at which it is present."""
        machine = self.frame.plan.machine
        return {
            here.station
            for here in self.frame.closed
            if kind.is_among(((task, machine[task]) for task in here.tasks), here.kit)
        }

    def presence(self, kind: Presence, here: OpenWorkplace) -> IntVar | None:
        """The literal that it is present at a workplace, if it can be."""
        if (kind, here) not in self._presence:
            signs = here.signs_of(kind)
            self._presence[kind, here] = self.cp.any_of(signs) if signs else None
        return self._presence[kind, here]

    def guide(self) -> None:
        """State an order of search: first the choices, then each digit by halving its range."""
        if not len(self.cp.proto.search_strategy):
            choices = [each for places in self.does.values() for kit in places.values() for each in kit.values()]
            self.cp.add_decision_strategy([*choices, *self.cp.choices], CHOOSE_FIRST, SELECT_MAX_VALUE)
            self.cp.add_decision_strategy(list(self.cp.digits), CHOOSE_FIRST, SELECT_LOWER_HALF)

    def solution(self, value: Callable[[IntVar], int]) -> Solution:
        """The plan that CP-SAT's values describe."""
        problem, pairs = self.problem, dict(self.fixed)
        for task, places in self.does.items():
            station = value(self.position[task])
            pairs[task] = station, next(machine for machine, literal in places[station].items() if value(literal))
        tasks, details = range(problem.size), list(self.frame.plan.detail) or [Detail()] * problem.size
        if problem.layout or problem.needs:
            for task in self.does:
                details[task] = self._detail(task, *pairs[task], value)
        return Solution([pairs[task][0] for task in tasks], [pairs[task][1] for task in tasks], details)

    def _detail(self, task: int, station: int, machine: int, value: Callable[[IntVar], int]) -> Detail:
        places = [here for here in self.places[station] if task in here.at and value(here.at[task])]
        if len(places) > 1:
            places.sort(key=lambda here: not any(it.task == task and value(at) for it, at in here.equipped[machine]))
        first, needed = places[0], []
        if self.problem.needs:
            kit = (each for each, literals in first.held.items() if value(literals[0]))
            needed = [each for each in kit if not any(value(at) for _, at in first.equipped.get(each, ()))]
        return Detail(
            copies=sum(map(value, self.copies[station])),
            is_out=bool(self.is_out and value(self.is_out[task])),
            place=first.place,
            start=value(self.turn[task]) if self.turn else 0,
            needed=tuple(sorted(needed)),
            crew=tuple(here.place for here in places[1:]),
            people=tuple(person for here in places for person, seat in here.seats.items() if value(seat)),
        )

    def _assign(self, task: int, choices: Mapping[int, Sequence[int]]) -> None:
        """A task gets one station, one machine, one pace, and as many places as its crew has members."""
        cp = self.cp
        does = self.does[task] = {}
        at = self.at[task] = {}
        bookings = self.bookings[task] = dict[int, list[Booking]]()
        modes = {machine: self._modes(task, machine) for machine in {it for each in choices.values() for it in each}}
        for station, machines in choices.items():
            at[station] = cp.new_bool_var("")
            does[station] = dict(zip(machines, cp.split(at[station], len(machines)), strict=True))
            bookings[station] = self._bookings(modes, does[station])
            self._place(task, station)
        present = self.if_present(task)
        cp.add_exactly_one([*at.values(), *(~literal for literal in present)])
        numbers = list(self.frame.stations if present else at) or [0]
        self.position[task] = cp.new_int_var_from_domain(Domain.from_values(numbers), "")
        cp.add(self.position[task] == LinearExpr.weighted_sum(list(at.values()), list(at))).only_enforce_if(present)

    def _bookings(self, modes: Mapping[int, Sequence[Mode]], does: Mapping[int, IntVar]) -> list[Booking]:
        if not self.problem.station_model.people:
            return [(modes[machine][0], literal) for machine, literal in does.items()]
        bookings: list[Booking] = []
        for machine, literal in does.items():
            bookings += zip(modes[machine], self.cp.split(literal, len(modes[machine])), strict=True)
        return bookings

    def _modes(self, task: int, machine: int) -> list[Mode]:
        if self.problem.station_model.people:
            return staffing.modes_of(self.problem, task, machine, self._people)
        return [Mode(task, machine, self.problem.options[task][machine], self._standard)]

    def _place(self, task: int, station: int) -> None:
        layout, places, bookings = self.problem.station_model, self.places[station], self.bookings[task][station]
        if layout.task_places:
            places = [places[place] for place in sorted(layout.task_places[task])]
        crew = layout.crews[task] if layout.crews else Crew()
        members = staffing.take_places(self.cp, bookings, places, crew)
        for here, literals in zip(places, members, strict=True):
            here.at[task] = self.at[task][station] if len(places) == 1 else self.cp.any_of(literals)
        if layout.people:
            self._crews += [
                (booking, places, [each[index] for each in members]) for index, booking in enumerate(bookings)
            ]

    def _open(self, station: int) -> None:
        """A station is in use if it has a task, and its tasks' least times are within the problem's `cycle`."""
        cp, problem, places = self.cp, self.problem, self.places[station]
        busy = [self._equip(here) for here in places]
        used = self.used[station] = cp.any_of([here.used for here in places])
        bookings = [booking for here in places for each in here.equipped.values() for booking in each]
        least = self.load[station] = own_times(bookings) if len(places) > 1 else places[0].load
        if problem.station_model.people:
            least = Sum.of_literals((problem.options[mode.task][mode.machine], literal) for mode, literal in bookings)
        if least.top > problem.cycle:
            at_most(cp, least - Sum.of_literals([(problem.cycle, used)]), 0)
        self.copies[station] = self._copies(station)
        for here, machines in zip(places, busy, strict=True):
            here.copies += self._for_each_further_copy(station, here.used)
            kit = kit_with_needs(cp, problem, station, machines) if problem.needs else machines
            for machine, held in kit.items():
                here.held[machine] = here.copies if held is here.used else self.for_each_copy(station, held)

    def for_each_copy(self, station: int, literal: IntVar) -> list[IntVar]:
        """The k-th is true if this literal is, and the station has more than k copies."""
        return [literal, *self._for_each_further_copy(station, literal)]

    def _for_each_further_copy(self, station: int, literal: IntVar) -> list[IntVar]:
        used, *further = self.copies[station]
        return further if literal is used else [self.cp.all_of([literal, more]) for more in further]

    def _copies(self, station: int) -> list[IntVar]:
        layout = self.problem.station_model
        copies = [self.used[station], *self.cp.new_choices(layout.extra_copies)]
        for fewer, more in pairwise(copies):
            self.cp.add_implication(more, fewer)
        if layout.extra_copies and layout.allows_copies:
            reasons = (at[station] for task, at in self.at.items() if station in at and layout.allows_copies[task])
            self.cp.add_bool_or([~copies[1], *reasons])
        return copies

    def _equip(self, here: OpenWorkplace) -> dict[int, IntVar]:
        """For each machine, the literal that a task of the workplace uses it, whatever its time."""
        cp, problem, busy = self.cp, self.problem, {}
        for machine, bookings in here.equipped.items():
            busy[machine] = cp.any_of([literal for _, literal in bookings])
            if len(here.equipped) > 1 and not problem.layout and (share := own_times(bookings)).top > problem.cycle:
                # This follows from the rest, but makes the linear relaxation pay for a machine's time.
                at_most(cp, share - Sum.of_literals([(problem.cycle, busy[machine])]), 0)
        crews = problem.station_model.crews
        helping = [literal for task, literal in here.at.items() if crews[task].size > 1] if crews else []
        here.load, here.copies = own_times(here.bookings), [cp.any_of([*busy.values(), *helping])]
        return busy

    def _staff(self) -> None:
        layout = self.problem.station_model
        for alike in staffing.alike_places(layout, self.at):
            for places in self.places.values():
                staffing.use_in_turn(self.cp, [places[place] for place in alike])
        if layout.people:
            staffing.seat_people(self.cp, self.workplaces, self._people)
            for booking, workplaces, members in self._crews:
                staffing.set_the_pace(self.cp, layout, booking, workplaces, members)

    def _keep_precedence(self) -> None:
        is_u_line = self.problem.station_model.return_leg
        turn = 2 * max([0, *self.frame.stations, *self.frame.plan.station]) + 1
        way = self.way = {task: self._way(task, turn) for task in self.position} if is_u_line else self.position

        def way_of(task: int) -> IntVar | int:
            if task in way:
                return way[task]
            return turn - self.fixed[task][0] if self.frame.plan.detail[task].is_out else self.fixed[task][0]

        for task, position in way.items():
            for before in self.problem.predecessors[task]:
                self.cp.add(position >= way_of(before))
            for after in self.problem.successors[task]:
                if after in self.fixed:
                    self.cp.add(position <= way_of(after))

    def _way(self, task: int, turn: int) -> IntVar:
        """How far a unit has come on a U-line: the station's number going in, and `turn` less that going out."""
        cp, legs = self.cp, {}
        for station, literal in self.at[task].items():
            legs[station], legs[turn - station] = cp.split(literal, 2)
        self.is_out[task] = cp.any_of([legs[turn - station] for station in self.at[task]])
        present = self.if_present(task)
        way = cp.new_int_var_from_domain(Domain(0, turn) if present else Domain.from_values(list(legs) or [0]), "")
        cp.add(way == LinearExpr.weighted_sum(list(legs.values()), list(legs))).only_enforce_if(present)
        return way

    def _fill_from_the_front(self) -> None:
        self.cp.add_bool_and([self.used[station] for station in self.frame.required])
        for run in self.frame.runs:
            for station, following in pairwise(run):
                self.cp.add_implication(self.used[following], self.used[station])
