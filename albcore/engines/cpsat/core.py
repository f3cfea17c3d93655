"""The base variables, with assignment, kits, cycle time and precedence, and no other rule."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CHOOSE_FIRST, SELECT_LOWER_HALF, SELECT_MAX_VALUE, Domain, IntVar, LinearExpr

from albcore.engines.cpsat.frame import Frame
from albcore.engines.cpsat.needs import kit_with_needs
from albcore.engines.cpsat.sums import DigitModel, Sum, at_most
from albcore.engines.cpsat.workplace import OpenWorkplace
from albcore.engines.problem import Detail, Presence, Problem, Solution
from albcore.engines.stopping import StopSignal

Hints = Iterable[tuple[IntVar, int]]


class LineModel:
    """The model of one frame. Each literal is true exactly when what it says holds.

    With `optional`, a task is placed only if its literal in `present` is true. It passes on precedence in any case.
    Set-ups and schedules fill in `start`, and add to `hinters` what gives their variables the values of a plan.
    """

    def __init__(self, problem: Problem, frame: Frame, stop: StopSignal, *, optional: bool = False) -> None:
        self.problem, self.frame, self.stop = problem, frame, stop
        self.cp = DigitModel()
        self.fixed = {task: (here.station, frame.plan.machine[task]) for here in frame.closed for task in here.tasks}
        self.present = {task: self.cp.new_bool_var("") for task in frame.choices} if optional else {}
        self.does: dict[int, dict[int, dict[int, IntVar]]] = {}
        """By task, station and machine."""
        self.at: dict[int, dict[int, IntVar]] = {}
        self.position: dict[int, IntVar] = {}
        self.is_out: dict[int, IntVar] = {}
        self.start: dict[int, IntVar] = {}
        self.hinters: list[Callable[[Solution], Hints]] = [self._task_hints, self._workplace_hints]
        places = range(max(1, len(problem.layout.places)) if problem.layout else 1)
        self.places = {station: [OpenWorkplace(station, place) for place in places] for station in frame.stations}
        self.workplaces = [here for each in self.places.values() for here in each]
        self.used: dict[int, IntVar] = {}
        self.load: dict[int, Sum] = {}
        for task, choices in frame.choices.items():
            stop.check()
            self._assign(task, choices)
        for station in frame.stations:
            stop.check()
            self._open(station)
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

    def hint(self, solution: Solution) -> None:
        false = self.cp.new_constant(0).index
        values = {variable.index: int(value) for hinter in self.hinters for variable, value in hinter(solution)}
        values.pop(false, None)
        self.cp.clear_hints()  # type: ignore[no-untyped-call]
        self.cp.proto.solution_hint.vars.extend(list(values))
        self.cp.proto.solution_hint.values.extend(list(values.values()))

    def guide(self) -> None:
        """State an order of search: first the choices, then each digit by halving its range."""
        if not len(self.cp.proto.search_strategy):
            choices = [each for places in self.does.values() for kit in places.values() for each in kit.values()]
            self.cp.add_decision_strategy([*choices, *self.cp.choices], CHOOSE_FIRST, SELECT_MAX_VALUE)
            self.cp.add_decision_strategy([*self.start.values(), *self.cp.digits], CHOOSE_FIRST, SELECT_LOWER_HALF)

    def solution(self, value: Callable[[IntVar], int]) -> Solution:
        """The plan that CP-SAT's values describe."""
        problem, pairs = self.problem, dict(self.fixed)
        for task, places in self.does.items():
            station = value(self.position[task])
            pairs[task] = station, next(machine for machine, literal in places[station].items() if value(literal))
        tasks, details = range(problem.size), list(self.frame.plan.detail) or [Detail()] * problem.size
        for here in self.workplaces if problem.layout or problem.needs else ():
            done = [task for task, literal in here.at.items() if pairs[task][0] == here.station and value(literal)]
            kit = {machine for machine, literals in here.held.items() if done and value(literals[0])}
            needed, copies = tuple(sorted(kit - {pairs[task][1] for task in done})), sum(map(value, here.copies))
            for task in done:
                start = value(self.start[task]) if self.start else 0
                details[task] = Detail(
                    copies, bool(self.is_out and value(self.is_out[task])), here.place, start, needed
                )
        return Solution([pairs[task][0] for task in tasks], [pairs[task][1] for task in tasks], details)

    def _task_hints(self, solution: Solution) -> Iterator[tuple[IntVar, int]]:
        for task, places in self.does.items():
            chosen = solution.station[task]
            if chosen in places:
                yield self.position[task], chosen
            for station, literals in places.items():
                yield self.at[task][station], station == chosen
                for machine, literal in literals.items():
                    yield literal, station == chosen and machine == solution.machine[task]
        yield from ((literal, solution.detail[task].is_out) for task, literal in self.is_out.items())

    def _workplace_hints(self, solution: Solution) -> Iterator[tuple[IntVar, int]]:
        planned, in_use = {(here.station, here.place): here for here in solution.workplaces}, set(solution.station)
        yield from ((literal, station in in_use) for station, literal in self.used.items())
        for here in self.workplaces:
            _, _, copies, tasks, kit, _ = planned.get((here.station, here.place), (0, 0, 0, (), frozenset[int](), None))
            yield from ((literal, copies > count) for count, literal in enumerate(here.copies))
            for machine, literals in here.held.items():
                yield from ((literal, machine in kit and copies > count) for count, literal in enumerate(literals))
            if len(self.places[here.station]) > 1:
                yield from ((literal, task in tasks) for task, literal in here.at.items())
                for machine, jobs in here.jobs.items():
                    yield from ((each, task in tasks and solution.machine[task] == machine) for task, each in jobs)

    def _assign(self, task: int, choices: Mapping[int, Sequence[int]]) -> None:
        """A task gets one station, one place and one machine."""
        cp, layout = self.cp, self.problem.layout
        does = self.does[task] = {}
        at = self.at[task] = {}
        places = sorted(layout.task_places[task]) if layout and layout.task_places else [0]
        for station, machines in choices.items():
            at[station] = cp.new_bool_var("")
            does[station] = dict(zip(machines, cp.split(at[station], len(machines)), strict=True))
            workplaces = [self.places[station][place] for place in places]
            for machine, literal in does[station].items():
                for here, part in zip(workplaces, cp.split(literal, len(places)), strict=True):
                    here.jobs[machine].append((task, part))
            for here in workplaces:
                is_alone = len(places) == 1
                here.at[task] = at[station] if is_alone else cp.any_of([here.jobs[each][-1][1] for each in machines])
        present = self.if_present(task)
        cp.add_exactly_one([*at.values(), *(~literal for literal in present)])
        numbers = list(self.frame.stations if present else at) or [0]
        self.position[task] = cp.new_int_var_from_domain(Domain.from_values(numbers), "")
        cp.add(self.position[task] == LinearExpr.weighted_sum(list(at.values()), list(at))).only_enforce_if(present)

    def _open(self, station: int) -> None:
        """A station is in use if it has a task, and its tasks' times are within the problem's `cycle`."""
        cp, cycle, places = self.cp, self.problem.cycle, self.places[station]
        for here in places:
            self._equip(here)
        self.used[station] = cp.any_of([here.used for here in places])
        load = self.load[station] = Sum.of_sums(here.load for here in places)
        if load.top > cycle:
            at_most(cp, load - Sum.of_literals([(cycle, self.used[station])]), 0)

    def _equip(self, here: OpenWorkplace) -> None:
        """A workplace holds the machines that its tasks use, whatever their times, and what those need."""
        cp, problem, layout = self.cp, self.problem, self.problem.layout
        busy, shares = {}, []
        for machine, jobs in here.jobs.items():
            busy[machine] = cp.any_of([literal for _, literal in jobs])
            shares.append(Sum.of_literals((problem.options[task][machine], literal) for task, literal in jobs))
            if len(here.jobs) > 1 and shares[-1].top > problem.cycle and not layout:
                # This follows from the rest, but makes the linear relaxation pay for a machine's time.
                at_most(cp, shares[-1] - Sum.of_literals([(problem.cycle, busy[machine])]), 0)
        here.load, here.copies = Sum.of_sums(shares), [cp.any_of(list(busy.values()))]
        if layout and layout.extra_copies:
            here.copies += cp.new_choices(layout.extra_copies)
            for fewer, more in pairwise(here.copies):
                cp.add_implication(more, fewer)
            if layout.allows_copies:
                cp.add_bool_or([~here.copies[1], *(at for task, at in here.at.items() if layout.allows_copies[task])])
        kit = kit_with_needs(cp, problem, here.station, busy) if problem.needs else busy
        for machine, held in kit.items():
            copied = (more if held is here.used else cp.all_of([held, more]) for more in here.copies[1:])
            here.held[machine] = [held, *copied]

    def _keep_precedence(self) -> None:
        is_u_line = bool(self.problem.layout and self.problem.layout.return_leg)
        turn = 2 * max([0, *self.frame.stations, *self.frame.plan.station]) + 1
        way = {task: self._way(task, turn) for task in self.position} if is_u_line else self.position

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
