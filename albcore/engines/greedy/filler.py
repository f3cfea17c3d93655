"""Fills one station with the most urgent groups that are cheap to add."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from albcore.engines.greedy import params
from albcore.engines.greedy.frontier import Frontier
from albcore.engines.greedy.station import Filling, Station, StationRules
from albcore.engines.stopping import StopSignal

_TIME_ALONE = 1e30  # A price of time at which no price of equipment counts.


class Pick(NamedTuple):
    groups: range
    filling: Filling


class Filled(NamedTuple):
    station: Station
    picks: list[Pick]

    @property
    def filling(self) -> Filling:
        return self.picks[-1].filling if self.picks else self.station.empty

    @property
    def workplaces(self) -> int:
        return self.station.shape.copies * len(self.filling.places)

    @property
    def tasks(self) -> list[int]:
        return [task for step in self.filling.steps for task in step.tasks]

    @property
    def people(self) -> list[int]:
        return [place.person for place in self.filling.places.values() if place.person is not None]


class Filler:
    def __init__(self, rules: StationRules, frontier: Frontier, effort: params.Effort, stop: StopSignal) -> None:
        self.rules, self.frontier, self.effort, self._stop, self._trials = rules, frontier, effort, stop, 0
        problem, cost = rules.problem, rules.cost
        self.problem, self.members = problem, frontier.groups.members
        self.fastest = [min(space.values(), default=0) for space in problem.options]
        self._longest = [max(self.fastest[task] for task in tasks) for tasks in self.members]
        self._prices = [cost.of_equipment(machine) for machine in range(len(problem.machine_ids))]
        self._kind_prices = [(kind.machines, price) for kind, price in cost.present.items() if kind.machines]
        cycle = float(rules.layout.takt or problem.cycle)
        station = cost.station + sum(self._prices) / len(self._prices) + max(cost.present.values(), default=0)
        self._time_price = (station or 1) / max(1, cycle)

    def fill(self, station: Station, is_last_resort: bool) -> Filled:
        """The frontier is left as it was. Only as a last resort are all ready groups tried for the first."""
        openers: list[int] = []
        while True:
            picks = self._picks(station, openers, is_last_resort)
            for pick in reversed(picks):
                self.frontier.give_back(pick.groups)
            kept = self._closed(picks)
            if kept or not picks or len(openers) == params.OPENERS:
                return Filled(station, kept)
            openers.append(picks[0].groups[0])

    def _picks(self, station: Station, openers: Collection[int], is_last_resort: bool) -> list[Pick]:
        picks, sides, filling = list[Pick](), dict[int, int](), station.empty
        while pick := self._pick(station, filling, sides, () if picks else openers, is_last_resort and not picks):
            self.frontier.take(pick.groups, station.number)
            sides.update(self.frontier.sides[pick.groups[0]])
            picks.append(pick)
            filling = pick.filling
        return picks

    def _closed(self, picks: list[Pick]) -> list[Pick]:
        """The longest run of the picks that keeps the average caps, and begins no task that too many would share."""
        count = len(picks)
        if picks and self.rules.layout.origins:
            count = self._without_a_poor_start(picks)
        while count and self.rules.mildest and picks[count - 1].filling.overshoot:
            count -= 1
        return picks[:count]

    def _without_a_poor_start(self, picks: list[Pick]) -> int:
        problem, (_, filling) = self.problem, picks[-1]
        sharing, last = problem.book.sharing, filling.steps[-1].tasks[-1]
        parts = problem.parts[problem.task_ids[last]]
        begun = next((index for index, pick in enumerate(picks) if parts[0] in self.members[pick.groups[0]]), 0)
        if not (begun and sharing and sharing.max and problem.station_model.takt):
            return len(picks)
        rest = sum(part > last for part in parts) * self.rules.walker.own_time(filling.steps[-1])
        return len(picks) if rest <= (sharing.max - 1) * params.SHARED_FILL * problem.station_model.takt else begun

    def _pick(
        self, station: Station, now: Filling, sides: dict[int, int], passed: Collection[int], tries_all: bool
    ) -> Pick | None:
        """The most urgent group among those that add the least to the kit's cost and lose the least time."""
        best: Pick | None = None
        least, has_averages = (0.0, 0.0), bool(self.rules.mildest)
        enough = self.effort.compared if now.steps or has_averages else 1
        ready: Iterable[int] = self.frontier.ready
        if station.people:
            # What these people cannot do gathers among the most urgent, and must not make the station count as full.
            ready = (group for group in ready if not station.has_nobody_for(now, self.members[group][0]))
        for position, group in enumerate(ready):
            if position >= (enough if best else self.effort.tried) and (best or not tries_all):
                break
            if self._longest[group] > now.spare:
                continue
            self._trials += 1
            if self._trials % params.TRIALS_PER_LOOK == 0:
                self._stop.check()
            if group in passed or not self.frontier.allows(group, station.number, sides):
                continue
            if not now.steps and station.shape.copies > 1 and not self._allows_copies(group):
                continue
            after = self._add(station, now, group, self._time_price)
            if after is None and len(self._prices) > 1:
                after = self._add(station, now, group, _TIME_ALONE)
            if after is None:
                continue
            extra = after.bought - now.bought + (after.lost - now.lost) * self._time_price
            rank = _off_the_averages(after) if has_averages else 0, extra
            if best is None or rank < least:
                best, least = Pick(range(group, group + after.steps[-1].parts), after), rank
                if extra <= 0 and not has_averages:
                    break
        if best is None or not now.steps or (has_averages and now.overshoot):
            return best
        # A machine for the last moments of a cycle costs more than the same work does at the next station.
        return best if best.filling.bought - now.bought <= now.spare * self._time_price else None

    def _allows_copies(self, group: int) -> bool:
        allows = self.rules.layout.allows_copies
        return not allows or any(allows[task] for task in self.members[group])

    def _add(self, station: Station, filling: Filling, group: int, time_price: float) -> Filling | None:
        """The station with the group's tasks, each on the cheapest machine that fits."""
        tasks, first_out = self.members[group], self.rules.walker.first_out
        if tasks[-1] >= first_out:
            tasks = sorted(tasks, key=lambda task: task if task < first_out else -task)
        for task in tasks:
            spare = station.spare_for(filling, task)
            if spare < self.fastest[task]:
                return None
            for machine in self._offers(station, filling, task, spare, time_price):
                if after := self._with_parts(station, filling, task, machine, self.frontier.alike[group]):
                    filling = after
                    break
            else:
                return None
        return filling

    def _with_parts(self, station: Station, filling: Filling, task: int, machine: int, parts: int) -> Filling | None:
        """As many parts as there is time for, and fewer if something else stands in the way."""
        time = self.problem.options[task][machine]
        if self.rules.mildest:
            parts = 1
        elif parts * time > filling.spare:
            parts = max(1, int(filling.spare // time))
        while parts:
            if after := station.with_task(filling, task, machine, parts):
                return after
            parts //= 2
        return None

    def _offers(self, station: Station, filling: Filling, task: int, spare: float, time_price: float) -> list[int]:
        problem, cost, number = self.problem, self.rules.cost, station.number
        allowed = problem.machine_stations
        times = {
            machine: time
            for machine, time in problem.options[task].items()
            if time <= spare and (machine not in allowed or number in allowed[machine])
        }
        if len(times) < 2:
            return list(times)
        kit = {machine for place in filling.places.values() for machine in place.kit}
        absent = [(machines, price) for machines, price in self._kind_prices if machines.isdisjoint(kit)]
        prices = {each: time * time_price + (0 if each in kit else self._prices[each]) for each, time in times.items()}
        if absent or cost.time or cost.option:
            for machine, time in times.items():
                prices[machine] += cost.of_option(task, machine, time)
                prices[machine] += sum(price for machines, price in absent if machine in machines)
        offers = sorted(times, key=lambda machine: (prices[machine], times[machine], machine))
        if problem.layout and filling.steps:
            offers[params.MOST_OFFERS :] = [machine for machine in offers[params.MOST_OFFERS :] if machine in kit]
        return offers


def _off_the_averages(filling: Filling) -> float:
    """A station far below its average caps wastes mild work, which later ones need to make up for hard work."""
    return sum(abs(excess) for place in filling.places.values() for excess in place.excesses)
