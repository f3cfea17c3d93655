"""The units of a line by their variants or options, and which of them a station finishes in time."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from random import Random
from typing import TypeAlias

import attrs

from albcore.checking.loads import Work, with_allowances
from albcore.checking.walk import Lane
from albcore.model.numbers import true_value
from albcore.model.rules.stations import TakeRates
from albcore.model.variants import whole_shares

# A station with more options, and with several lanes or more sums than this, is judged on a sample of 2**16 units.
MOST_OPTIONS_LISTED = 16
MOST_SUMS = 50_000
_EVERY_OPTION = 1
_ALMOST_SURE = 0.999999
_Shares: TypeAlias = Mapping[tuple[int, ...], float]


@attrs.frozen
class _Option:
    rate: float
    turns: list[int]


class Mix:
    """The share of units for each way in which a station's lanes can end. A `room` is its copies times the cycle."""

    def __init__(self, work: Work) -> None:
        self.work = work
        rates = work.book.timing.take_rates
        ticks_in_one, shares = _with_options(work, rates) if rates else _by_variant(work)
        self._shares = list(shares.values())
        self._ends = dict(zip(work.lanes, zip(*shares, strict=True), strict=True))
        self._done: dict[Lane, dict[int, Fraction]] = {}
        for name, lane in work.lanes.items():
            added = lane.setups[-1] + work.places[lane.place].overhead
            bare = {ticks: Fraction(ticks, ticks_in_one) + added for ticks in set(self._ends[name])}
            self._done[name] = {ticks: with_allowances(work.book, time) for ticks, time in bare.items()}

    def over_cycle(self, lanes: Sequence[Lane], room: Fraction) -> float:
        """The share of units for which one of the lanes takes longer than the room, at the tasks' mean times."""
        return round(1 - self._share(lanes, lambda _, done: done <= room), 12) or 0.0

    def on_time(self, lanes: Sequence[Lane], room: Fraction) -> float:
        """The chance that all the lanes finish a unit in time, if each one's time is normally distributed."""

        def chance(lane: Lane, done: Fraction) -> float:
            variance = self.work.lanes[lane].variance
            return math.erfc(float(done - room) / math.sqrt(2 * variance)) / 2 if variance else done <= room

        share = round(self._share(lanes, chance), 12)
        # Where times vary it stays below 1, though a float cannot tell it from that.
        return min(share, _ALMOST_SURE) if any(self.work.lanes[lane].variance for lane in lanes) else share

    def _share(self, lanes: Sequence[Lane], chance: Callable[[Lane, Fraction], float]) -> float:
        shares = self._shares
        for lane in lanes:
            chances = {ticks: chance(lane, done) for ticks, done in self._done[lane].items()}
            shares = [share * chances[ticks] for share, ticks in zip(shares, self._ends[lane], strict=True)]
        return math.fsum(shares)


def _by_variant(work: Work) -> tuple[int, _Shares]:
    variants = work.book.line.variants
    walks, weights = (work.walks[1:], whole_shares(variants)) if variants else (work.walks, [1])
    scale = math.lcm(*(time.denominator for unit in walks for time in unit.free.values()))
    shares: defaultdict[tuple[int, ...], float] = defaultdict(float)
    for unit, weight in zip(walks, weights, strict=True):
        shares[tuple(int(unit.free[lane] * scale) for lane in work.lanes)] += weight / sum(weights)
    return scale, shares


def _with_options(work: Work, word: TakeRates) -> tuple[int, _Shares]:
    """Times count in whole ticks, so that a unit that takes just the cycle is not over it."""
    times = [turn.time(_EVERY_OPTION) for turn in work.turns]
    setups = [setup for turn in work.turns for setup in turn.setups]
    scale = math.lcm(*(time.denominator for time in (*times, *setups)))
    ticks, options = [int(time * scale) for time in times], _options(work, word)
    if len(work.lanes) == 1 and (sums := _convolved(options, ticks, int(sum(setups) * scale))):
        return scale, {(total,): share for total, share in sums.items()}
    return scale, _walked(work, options, ticks, scale)


def _options(work: Work, word: TakeRates) -> list[_Option]:
    """Those that some units have, and others not."""
    options: dict[str | int, _Option] = {}
    for position, task in enumerate(turn.assignment.task for turn in work.turns):
        if (rate := true_value(word.rates.get(task, 1))) < 1:
            options.setdefault(word.options.get(task, position), _Option(float(rate), [])).turns.append(position)
    return list(options.values())


def _convolved(options: Sequence[_Option], ticks: Sequence[int], setups: int) -> Mapping[int, float] | None:
    """On one lane nothing waits, so a unit's time is a sum of independent parts."""
    extras = [sum(ticks[turn] for turn in option.turns) for option in options]
    sums: Mapping[int, float] = {setups + sum(ticks) - sum(extras): 1.0}
    for option, extra in zip(options, extras, strict=True):
        longer = {total: share * (1 - option.rate) for total, share in sums.items()}
        for total, share in sums.items():
            longer[total + extra] = longer.get(total + extra, 0.0) + share * option.rate
        if len(sums := longer) > MOST_SUMS:
            return None
    return sums


def _units(options: Sequence[_Option]) -> tuple[list[float], list[list[bool]]]:
    """Each unit's share, and for each option which units have it: all combinations, or else a fixed sample."""
    count = 2 ** min(len(options), MOST_OPTIONS_LISTED)
    if len(options) > MOST_OPTIONS_LISTED:
        random = Random(0)
        return [1 / count] * count, [[random.random() < option.rate for _ in range(count)] for option in options]
    shares = [1.0]
    for option in options:
        shares = [share * rate for rate in (1 - option.rate, option.rate) for share in shares]
    return shares, [[unit >> bit & 1 == 1 for unit in range(count)] for bit in range(len(options))]


def _walked(work: Work, options: Sequence[_Option], ticks: Sequence[int], scale: int) -> _Shares:
    """The checker's walk, for all combinations of options at once. Each list has an entry for each unit."""
    weights, taken = _units(options)
    needs = {turn: has_it for option, has_it in zip(options, taken, strict=True) for turn in option.turns}
    zero = [0] * len(weights)
    free = dict.fromkeys(work.lanes, zero)
    held = {group: zero for turn in work.turns for group in turn.exclusive}
    ends: list[list[int]] = []
    for position, (turn, time) in enumerate(zip(work.turns, ticks, strict=True)):
        for lane, setup in zip(turn.lanes, turn.setups, strict=True):
            if delay := int(setup * scale):
                free[lane] = [each + delay for each in free[lane]]
        ready = _latest([ends[before] for before in turn.after] or [zero])
        if not time:
            ends.append(ready)
            continue
        starts = _latest([ready, *(free[lane] for lane in turn.lanes), *(held[group] for group in turn.exclusive)])
        done, has_it = [start + time for start in starts], needs.get(position)
        ends.append(_where(has_it, done, ready))
        free.update({lane: _where(has_it, done, free[lane]) for lane in turn.lanes})
        held.update({group: _where(has_it, done, held[group]) for group in turn.exclusive})
    shares: defaultdict[tuple[int, ...], float] = defaultdict(float)
    for row, weight in zip(zip(*free.values(), strict=True), weights, strict=True):
        shares[row] += weight
    return shares


def _latest(times: Sequence[list[int]]) -> list[int]:
    return times[0] if len(times) == 1 else list(map(max, *times))


def _where(has_it: Sequence[bool] | None, with_it: list[int], without: list[int]) -> list[int]:
    """Without `has_it`, every unit has the task."""
    if has_it is None:
        return with_it
    return [one if has else other for has, one, other in zip(has_it, with_it, without, strict=True)]
