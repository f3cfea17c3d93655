"""The places and the starts that a plan leaves open."""

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction

import attrs

from albcore.checking.loads import work_at
from albcore.checking.schedules import rival_groups
from albcore.engines.stopping import StopSignal
from albcore.model.numbers import shown, true_value
from albcore.model.plan import Assignment, Place, Plan
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.stations import Places
from albcore.model.rules.vocabulary import ShortestCycle
from albcore.solving.completing.station_schedule import Job, Slot, StationJobs


def with_schedules(book: Rulebook, plan: Plan, stop: StopSignal, hint: Plan | None = None) -> tuple[Plan, set[int]]:
    """The plan with a schedule at each station, and the stations at which a better one may exist.

    A schedule fits the cycle if any does, with as few places as it can. Where the cycle is sought, it is the shortest.
    `hint` is a plan with the same places, whose starts are tried first.
    """
    line, has_places = book.line, bool(book.words(Places))
    rank = {task: index for index, task in enumerate(line.workable_order)}
    hinted = {each.task: each for each in hint.assignments if each.start is not None} if hint else {}
    stations = {
        number: _Station(book, sorted(here, key=lambda each: rank[each.task]), hinted)
        for number, here in plan.stations.items()
    }
    is_open = {
        number: any(each.start is None or (has_places and each.place is None) for each in here)
        for number, here in plan.stations.items()
    }
    cycle = true_value(line.cycle_time or 0)
    unproved = set()
    if not cycle or any(isinstance(aim.goal, ShortestCycle) for aim in book.aims):
        # The stations with the most work come first, as the others need only keep up with them.
        cycle = Fraction(0)
        for number, station in sorted(stations.items(), key=lambda pair: (is_open[pair[0]], -pair[1].work)):
            if not station.schedule(cycle, stop):
                unproved.add(number)
            cycle = max(cycle, station.end)
        cycle = min(cycle, true_value(line.cycle_time)) if line.cycle_time else cycle
    rows = {each.task: each for each in plan.assignments}
    for index, number in enumerate(todo := [number for number in stations if is_open[number]]):
        if not stations[number].schedule(cycle, stop.within(stop.remaining / min(2, len(todo) - index))):
            unproved.add(number)
        rows.update((each.task, each) for each in stations[number].assignments())
    return attrs.evolve(plan, assignments=rows.values()), unproved


class _Station:
    """One station in whole units of time, with the last schedule that was found for it."""

    def __init__(self, book: Rulebook, here: Sequence[Assignment], hinted: Mapping[str, Assignment]) -> None:
        line = book.line
        work = work_at(book, here)
        self.here, self.overhead = here, work.overhead
        time = {turn.assignment.task: turn.time() for turn in work.turns}
        times = [time[each.task] for each in here]
        given = [true_value(each.start) for each in here if each.start is not None]
        self.work = sum(times)
        numerator = math.gcd(*(time.numerator for time in (*times, *given))) or 1
        self.unit = Fraction(numerator, math.lcm(*(time.denominator for time in (*times, *given))))
        index = {each.task: position for position, each in enumerate(here)}
        jobs = [
            Job(
                int(time / self.unit),
                _places(book, each, {other.place for other in here}, len(here)),
                [index[before] for before in line.task(each.task).predecessors if before in index],
                None if each.start is None else int(true_value(each.start) / self.unit),
            )
            for each, time in zip(here, times, strict=True)
        ]
        rivals = [{index[work.turns[n].assignment.task] for n in group} for _, _, group in rival_groups(1, work)]
        self.jobs = StationJobs(jobs, rivals)
        hints = [hinted[each.task] for each in here if each.task in hinted]
        has_hint = [each.place for each in hints] == [each.place for each in here]
        self.slots = [Slot(each.place, int(true_value(each.start or 0) / self.unit)) for each in hints if has_hint]

    def schedule(self, cycle: Fraction, stop: StopSignal) -> bool:
        room = max(0, math.floor((cycle - self.overhead) / self.unit))
        self.slots, is_proved = self.jobs.schedule(room, stop, self.slots)
        return is_proved

    @property
    def end(self) -> Fraction:
        return self.jobs.end(self.slots) * self.unit + self.overhead

    def assignments(self) -> list[Assignment]:
        return [
            attrs.evolve(
                each, place=slot.place if each.place is None else each.place, start=shown(slot.start * self.unit)
            )
            for each, slot in zip(self.here, self.slots, strict=True)
        ]


def _places(book: Rulebook, each: Assignment, taken: Collection[Place | None], tasks: int) -> Sequence[Place | None]:
    for word in book.words(Places):
        if each.place is not None:
            return [each.place]
        if word.tasks:
            return word.tasks.get(each.task, word.names)
        return [place for index, place in enumerate(word.names) if index < tasks or place in taken]
    return [None]
