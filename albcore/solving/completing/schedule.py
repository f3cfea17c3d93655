"""Places and starts for one station, from priority rules. Drafts are ranked in floats, and the best walked exactly."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from random import Random
from typing import NamedTuple

import attrs

from albcore.checking.loads import work_at
from albcore.checking.turns import lanes_of, setup_between
from albcore.checking.walk import Lane
from albcore.model.numbers import shown
from albcore.model.plan import Assignment, Place, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.solving.crews import Crews

# With these, a station of twenty tasks that does not fit is given up in a few hundredths of a second.
_DRAFTS = 12
_DRAFTS_WALKED = 2
_NOISE = 0.5
_SLACK = 1 + 1e-9


class _Draft(NamedTuple):
    """`order` has each row with its places. `pace` leaves out overheads and margins."""

    pace: float
    order: tuple[tuple[int, tuple[Place, ...]], ...]


def scheduled(
    book: Rulebook, crews: Crews, here: Sequence[Assignment], room: Fraction, earlier: Plan | None
) -> list[Assignment]:
    """The station's rows in their order: with the fewest places found to fit the room, or else the quickest."""
    station = _Station(book, crews, _seated(crews, here) if book.places else here)
    tried: list[tuple[bool, Fraction, list[Assignment]]] = []
    for most in station.counts_of_places(room):
        drafts = set()
        for priorities in station.priorities(earlier):
            draft = _Drafting(station, most).draft(priorities)
            drafts.add(draft)
            if draft.pace <= room * _SLACK and len(tried) < _DRAFTS:
                tried.append(station.walked(draft))
                if tried[-1][:2] <= (False, room):
                    return tried[-1][2]
    tried += map(station.walked, sorted(drafts, key=lambda each: (each.pace, str(each.order)))[:_DRAFTS_WALKED])
    return min(tried, key=lambda each: each[:2])[2]


def _seated(crews: Crews, here: Sequence[Assignment]) -> list[Assignment]:
    """A row that names its people and not their places gets the places of those people."""
    seats = {name: place for (_, place), name in Plan(here).operators.items() if place is not None}
    rows = {each.task: each for each in here}
    for each in sorted(here, key=lambda each: len(crews.places(each.task))):
        if each.place is None and len(each.operators) == crews.size(each.task):
            theirs = [other.task for other in here if set(other.operators) & set(each.operators)]
            free = [place for place in crews.places(each.task) if place not in seats.values()]
            free.sort(key=lambda place: sum(place not in crews.places(task) for task in theirs))
            team = crews.team(each.task, [*(seats[name] for name in each.operators if name in seats), *free])
            new = (place for place in team if place in free)
            seats |= dict(zip((name for name in each.operators if name not in seats), new, strict=False))
            if len({seats[name] for name in each.operators if name in seats}) == len(each.operators):
                rows[each.task] = attrs.evolve(each, places=[seats[name] for name in each.operators])
    return list(rows.values())


class _Station:
    def __init__(self, book: Rulebook, crews: Crews, here: Sequence[Assignment]) -> None:
        self.book, self.crews, self.here = book, crews, here
        row = {each.task: index for index, each in enumerate(here)}
        self.before = [[row[task] for task in book.line.task(each.task).predecessors if task in row] for each in here]
        self.workable = [row[task] for task in book.line.workable_order if task in row]
        self.seats = {place: name for (_, place), name in Plan(here).operators.items()}
        self.given = [tuple(place for place in each.all_places if place is not None) for each in here]
        self.allowed = [crews.places(each.task) for each in here]
        cases = enumerate(book.timing.cases)
        self.stretches = {index: float(case.stretch) for index, case in cases if case.stretch is not None}
        self.times = cache(self._times)
        self.setup = cache(lambda one, then, back: float(setup_between(book, here[one], here[then], is_back=back)))

    def counts_of_places(self, room: Fraction) -> range:
        if self.book.places is None:
            return range(1)
        sizes = [self.crews.size(each.task) for each in self.here]
        most = min(len(self.book.places.names), sum(sizes))
        labour = sum(size * self.times(row, self.given[row])[0] for row, size in enumerate(sizes))
        return range(min(most, max(*sizes, math.ceil(labour / room / _SLACK))) if room else most, most + 1)

    def priorities(self, earlier: Plan | None) -> Iterator[Sequence[float]]:
        """The earlier order, then the longest chain first, and then that with some chance."""
        tails = [max(self.times(row, given)) for row, given in enumerate(self.given)]
        own = list(tails)
        for row in reversed(self.workable):
            for other in self.before[row]:
                tails[other] = max(tails[other], own[other] + tails[row])
        if earlier:
            starts = {each.task: float(each.start or 0) for each in earlier.assignments}
            yield [-starts.get(each.task, 0) for each in self.here]
        yield tails
        rng = Random(0)
        for _ in range(min(_DRAFTS, len(self.here) ** 2)):
            yield [(tail + max(own)) * (1 + _NOISE * rng.random()) for tail in tails]

    def walked(self, draft: _Draft) -> tuple[bool, Fraction, list[Assignment]]:
        """Whether a given start clashes, the shortest cycle, and the rows."""
        rows = [attrs.evolve(self.here[row], places=team) for row, team in draft.order]
        # Without starts the listing gives the order, and the given ones come back for the walk.
        work = work_at(self.book, [self._manned(each) for each in rows])
        turns = tuple(attrs.evolve(turn, assignment=each) for turn, each in zip(work.turns, rows, strict=True))
        work = attrs.evolve(work, turns=turns)
        unit = work.walks[0]
        clashes = any(start < earliest for start, earliest in zip(unit.starts, unit.earliest, strict=True))
        for index, each in enumerate(rows):
            if each.start is None:
                rows[index] = attrs.evolve(each, start=shown(unit.starts[index]))
        return clashes, work.shortest_cycle(1), rows

    def _times(self, row: int, team: tuple[Place, ...]) -> list[float]:
        each, people = self.here[row], self.book.people
        names = each.operators or [self.seats[place] for place in team or (None,) if place in self.seats]
        times = self.book.timing.by_case(
            each.task, each.equipment, people.pace(each.task, names) if people else Fraction(1)
        )
        return [float(times[case]) for case in self.stretches]

    def start(self, row: int) -> float:
        return float(self.here[row].start or 0)

    def _manned(self, each: Assignment) -> Assignment:
        names = [self.seats[place] for place in each.all_places if place in self.seats]
        return attrs.evolve(each, operators=each.operators or names, start=None)


class _Slot(NamedTuple):
    """Where a row would go next. `free` is what its lanes and exclusive groups would then have."""

    row: int
    team: tuple[Place, ...]
    lanes: Sequence[Lane]
    ends: list[float]
    free: dict[object, list[float]]


class _Drafting:
    """One pass over a station's tasks that opens at most so many places. Each moment is a list, by case."""

    def __init__(self, station: _Station, most_places: int) -> None:
        self.station, self.most_places = station, most_places
        self.zeros = [0.0] * len(station.stretches)
        self.ends: dict[int, list[float]] = {}
        self.free: dict[object, list[float]] = {}
        self.done: dict[Lane, list[int]] = {}
        self.in_use = {place for given in station.given for place in given}
        self.in_use.update(allowed[0] for allowed in station.allowed if len(allowed) == 1)

    def draft(self, priorities: Sequence[float]) -> _Draft:
        station, order = self.station, []
        left = sorted(station.workable, key=lambda row: -priorities[row])
        while left:
            slot = self._next([row for row in left if all(other in self.ends for other in station.before[row])])
            self.ends[slot.row] = slot.ends
            self.free.update(slot.free)
            self.in_use.update(slot.team)
            for lane in slot.lanes:
                self.done.setdefault(lane, []).append(slot.row)
            order.append((slot.row, slot.team))
            left.remove(slot.row)
        pace = max(
            (time + station.setup(rows[-1], rows[0], True)) / stretch
            for lane, rows in self.done.items()
            for time, stretch in zip(self.free[lane], station.stretches.values(), strict=True)
        )
        return _Draft(pace, tuple(order))

    def _next(self, ready: Sequence[int]) -> _Slot:
        """The most urgent task. It goes ahead of one with a given start only if it is over by then."""
        station = self.station
        fixed = sorted((row for row in ready if station.here[row].start is not None), key=station.start)
        loose = [row for row in ready if row not in fixed]
        if loose:
            slot = self._slot(loose[0])
            if not fixed or slot.ends[0] <= station.start(fixed[0]) * _SLACK:
                return slot
        return self._slot(fixed[0])

    def _slot(self, row: int) -> _Slot:
        station, book, each = self.station, self.station.book, self.station.here[row]
        after = _latest([self.zeros, *(self.ends[other] for other in station.before[row])])
        team = self._team(row, after)
        lanes = team or lanes_of(book, each) or (None,)
        groups = [("exclusive", group) for group in book.exclusive_groups.get(each.task, ())]
        free: dict[object, list[float]] = {held: self.free.get(held, self.zeros) for held in (*lanes, *groups)}
        for lane in lanes:
            if book.has_order and lane in self.done:
                free[lane] = [time + station.setup(self.done[lane][-1], row, False) for time in free[lane]]
        times, starts = station.times(row, team), _latest([after, *free.values()])
        starts[0] = max(starts[0], station.start(row))
        ends = [start + time if time else early for start, time, early in zip(starts, times, after, strict=True)]
        for held, since in free.items():
            free[held] = [end if time else early for early, end, time in zip(since, ends, times, strict=True)]
        return _Slot(row, team, lanes, ends, free)

    def _team(self, row: int, after: Sequence[float]) -> tuple[Place, ...]:
        """The given places, and then those that are free first."""
        station, crews = self.station, self.station.crews
        task, given = station.here[row].task, station.given[row]
        if station.book.places is None or len(given) >= crews.size(task):
            return given

        def rank(place: Place) -> tuple[bool, bool, float, bool]:
            is_unable = place in station.seats and not crews.able(task, [station.seats[place]])
            is_new = place not in self.in_use
            is_too_many = is_new and len(self.in_use) >= self.most_places
            return is_unable, is_too_many, sum(map(max, after, self.free.get(place, after))), is_new

        others = sorted((place for place in station.allowed[row] if place not in given), key=rank)
        team = crews.team(task, [*given, *others])
        return team if team[: len(given)] == given else given


def _latest(moments: Sequence[Sequence[float]]) -> list[float]:
    return [max(each) for each in zip(*moments, strict=True)]
