"""A schedule for one station: from a priority rule where that meets a bound, and otherwise from CP-SAT."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from albcore.engines.stopping import StopSignal
from albcore.model.plan import Place

_MOST_TICKS = 2**46  # Times a thousand places, this stays within CP-SAT's integers.


class Job(NamedTuple):
    """A task in whole units of time. Its predecessors come earlier in the list. `start` is there if it is given."""

    time: int
    places: Sequence[Place | None]
    predecessors: Sequence[int]
    start: int | None


class Slot(NamedTuple):
    place: Place | None
    start: int


@attrs.frozen
class StationJobs:
    """No two jobs overlap at a place, unless that is None, or within a group of `rivals`."""

    jobs: Sequence[Job]
    rivals: Sequence[Collection[int]]

    def schedule(self, room: int, stop: StopSignal, hint: Sequence[Slot] = ()) -> tuple[list[Slot], bool]:
        """The schedule that overruns `room` least, and then has the fewest places, and whether that is proved.

        No job of it could start earlier.
        """
        places = list(dict.fromkeys(place for job in self.jobs for place in job.places))
        tails = self._tails()
        order = sorted(range(len(self.jobs)), key=lambda index: (-tails[index], index))
        end = max(room, self._earliest_end(tails, places))
        least = end, self._fewest_places(end)
        best = self._shifted(hint) if hint else self._listed(order, len(places))
        for count in range(least[1], min(len(places), len(self.jobs)) + 1):
            if self._rank(best, room) > (False, *least):
                best = min(best, self._listed(order, count), key=lambda slots: self._rank(slots, room))
        if self._rank(best, room) <= (False, *least):
            return best, True
        found, is_proved = self._solved(room, places, stop)
        return min([best, *map(self._shifted, found)], key=lambda slots: self._rank(slots, room)), is_proved

    def end(self, slots: Sequence[Slot]) -> int:
        return max(slot.start + job.time for slot, job in zip(slots, self.jobs, strict=True))

    def _rank(self, slots: Sequence[Slot], room: int) -> tuple[bool, int, int]:
        return self._has_clash(slots), max(room, self.end(slots)), len({slot.place for slot in slots})

    def _has_clash(self, slots: Sequence[Slot]) -> bool:
        """Only a given start can clash."""
        for index, job in enumerate(self.jobs):
            if job.start is not None:
                others = {other: slot for other, slot in enumerate(slots) if other != index}
                if self._earliest(index, slots[index].place, others, job.start) > job.start:
                    return True
        return False

    def _tails(self) -> list[int]:
        """The longest chain that starts with each job."""
        tails = [job.time for job in self.jobs]
        for index in reversed(range(len(self.jobs))):
            for before in self.jobs[index].predecessors:
                tails[before] = max(tails[before], self.jobs[before].time + tails[index])
        return tails

    def _earliest_end(self, tails: Sequence[int], places: Sequence[Place | None]) -> int:
        ends = [(job.start or 0) + tail for job, tail in zip(self.jobs, tails, strict=True)]
        ends += [sum(self.jobs[index].time for index in group) for group in self.rivals]
        if None not in places:
            ends += [sum(job.time for job in self.jobs if list(job.places) == [place]) for place in places]
            ends.append(-(-sum(job.time for job in self.jobs) // len(places)))
        return max(ends)

    def _fewest_places(self, end: int) -> int:
        forced = {job.places[0] for job in self.jobs if len(job.places) == 1}
        by_work = 1 if None in forced else -(-sum(job.time for job in self.jobs) // max(1, end))
        return max(1, len(forced), by_work)

    def _listed(self, order: Sequence[int], most_places: int) -> list[Slot]:
        """Each job in turn goes where it can start first."""
        used = {job.places[0] for job in self.jobs if len(job.places) == 1}
        slots: dict[int, Slot] = {}
        for index in sorted(order, key=lambda each: self.jobs[each].start is None):
            job = self.jobs[index]
            known = [place for place in job.places if place in used]
            fresh = [place for place in job.places if place not in used][: len(used) < most_places or not known]
            starts = {place: self._earliest(index, place, slots, job.start or 0) for place in (*known, *fresh)}
            place = min(starts, key=starts.__getitem__)
            slots[index] = Slot(place, starts[place] if job.start is None else job.start)
            used.add(place)
        return [slots[index] for index in range(len(self.jobs))]

    def _shifted(self, slots: Sequence[Slot]) -> list[Slot]:
        """The same places, with each job as early as it can be. In a valid schedule none then starts later."""
        starts: list[int] = []
        for job, slot in zip(self.jobs, slots, strict=True):
            starts.append(max([slot.start, *(starts[before] for before in job.predecessors)]))
        placed = [job._replace(places=[slot.place]) for job, slot in zip(self.jobs, slots, strict=True)]
        return StationJobs(placed, self.rivals)._listed(sorted(range(len(slots)), key=starts.__getitem__), 0)

    def _earliest(self, index: int, place: Place | None, slots: dict[int, Slot], start: int) -> int:
        job = self.jobs[index]
        start = max([start, *(slots[each].start + self.jobs[each].time for each in job.predecessors if each in slots)])
        rivals = {other for group in self.rivals if index in group for other in group}
        busy = (
            (slot.start, slot.start + self.jobs[other].time)
            for other, slot in slots.items()
            if job.time and self.jobs[other].time and (other in rivals or (place is not None and slot.place == place))
        )
        for begin, end in sorted(busy):
            if begin < start + job.time and start < end:
                start = end
        return start

    def _solved(self, room: int, places: Sequence[Place | None], stop: StopSignal) -> tuple[list[list[Slot]], bool]:
        """CP-SAT's best schedule, if it has one. Given starts that clash leave none, which is proved too."""
        horizon = max(room, max(job.start or 0 for job in self.jobs) + sum(job.time for job in self.jobs))
        if horizon > _MOST_TICKS or stop.is_set:
            return [], False
        from ortools.sat.python import cp_model

        from albcore.engines.cpsat.running import lean_solver, solve_within

        cp = cp_model.CpModel()
        end = cp.new_int_var(room, horizon, "")
        starts = [cp.new_int_var(job.start or 0, horizon if job.start is None else job.start, "") for job in self.jobs]
        at = [{place: cp.new_bool_var("") for place in job.places} for job in self.jobs]
        in_use = {place: cp.new_bool_var("") for place in places}
        for job, start, choices in zip(self.jobs, starts, at, strict=True):
            cp.add_exactly_one(choices.values())
            cp.add(start + job.time <= end)
            for before in job.predecessors:
                cp.add(starts[before] + self.jobs[before].time <= start)
            for place, is_there in choices.items():
                cp.add_implication(is_there, in_use[place])
        times = [job.time for job in self.jobs]
        for group in self.rivals:
            cp.add_no_overlap(cp.new_fixed_size_interval_var(starts[index], times[index], "") for index in group)
        for place in (place for place in places if place is not None):
            here = [index for index, choices in enumerate(at) if place in choices and times[index]]
            cp.add_no_overlap(
                cp.new_optional_fixed_size_interval_var(starts[index], times[index], at[index][place], "")
                for index in here
            )
            cp.add(sum(times[index] * at[index][place] for index in here) <= end)
        # Places that every job may take alike are opened in turn.
        free = [place for place in places if all(place in job.places or len(job.places) == 1 for job in self.jobs)]
        free = [place for place in free if all(list(job.places) != [place] for job in self.jobs)]
        for first, then in pairwise(free):
            cp.add_implication(in_use[then], in_use[first])
        cp.minimize(end * len(places) + sum(in_use.values()))
        solver = lean_solver(seed=0, presolve=True)
        status = solve_within(solver, cp, stop)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return [], status == cp_model.INFEASIBLE
        chosen = [next(place for place, is_there in choices.items() if solver.value(is_there)) for choices in at]
        return [list(map(Slot, chosen, map(solver.value, starts)))], status == cp_model.OPTIMAL
