"""How long a task takes: in each case of the line, and at the pace of those who do it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

import attrs

from albcore.model.line import Line
from albcore.model.numbers import DECIMALS, Rounded, rounded_down, share_a_grid, shown, six_decimals, true_value
from albcore.model.rules.stations import TakeRates
from albcore.model.rules.vocabulary import Operators
from albcore.model.variants import average, whole_shares

STANDARD = Fraction(1)


@attrs.frozen
class Case:
    """A kind of unit, which may take `stretch` cycles at a station. With None it counts only towards the average.

    `name` is empty for the average, and else fits a sentence such as "with variant lux".
    """

    name: str
    stretch: Fraction | None


@attrs.frozen
class People:
    """Everyone who is known, with their rate at each task that they can do."""

    rates: Mapping[str, Mapping[str, Fraction]]
    absent: frozenset[str]

    @property
    def present(self) -> list[str]:
        return [name for name in self.rates if name not in self.absent]

    def pace(self, task: str, crew: Iterable[str]) -> Fraction:
        """That of the slowest. Someone who cannot do the task counts at the standard, so that it can be shown."""
        return min((self.rates.get(name, {}).get(task, STANDARD) for name in crew), default=STANDARD)


@lru_cache(maxsize=4096)
def _one_of_each(rate: Fraction) -> Fraction:
    """Fractions are slow to hash. Equal rates become one object, so that tables of a million can go by identity."""
    return rate


def people_of(statements: Sequence[Operators]) -> People:
    """Where several statements know a person, each must allow a task, and their rates multiply."""
    people: dict[str, dict[str, Fraction]] = {}
    for name, given in (each for said in statements for each in said.rates.items()):
        exact = {key: _one_of_each(true_value(rate)) for key, rate in {id(it): it for it in given.values()}.items()}
        rates = {task: exact[id(rate)] for task, rate in given.items()}
        if name in people:
            rates = {task: rate * people[name][task] for task, rate in rates.items() if task in people[name]}
        people[name] = rates
    return People(people, frozenset(name for said in statements for name in said.absent))


@attrs.frozen(eq=False)
class Timing:
    """The times of a line's options under its variants, its take rates and its people."""

    line: Line
    take_rates: TakeRates | None
    people: People | None
    _known: dict[object, Decimal] = attrs.field(factory=dict, init=False, repr=False)

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """The average, and then each variant in turn, or the unit that has every option."""
        cases = [Case("", Fraction(1))]
        for variant in self.line.variants:
            stretch = self.line.stretch(variant)
            cases.append(Case(f"variant {variant.name}", None if stretch is None else Fraction(stretch)))
        if self.take_rates:
            allowance = self.take_rates.allowance
            cases.append(Case("every option", None if allowance is None else 1 + true_value(allowance)))
        return tuple(cases)

    def by_case(self, task: str, equipment: str | None, pace: Fraction = STANDARD) -> tuple[Fraction, ...]:
        """The exact time of one unit in each case."""
        times = [self._paced(time, pace) for time in self._standard(task, equipment)]
        if self.line.variants:
            return (average(self._shares, times), *map(true_value, times))
        full = true_value(times[0])
        if self.take_rates:
            return full * true_value(self.take_rates.rates.get(task, 1)), full
        return (full,)

    def own(self, task: str, equipment: str | None, pace: Fraction = STANDARD) -> Decimal:
        """The time that measures weigh: the average, which variants round down to six decimals."""
        if not (self.take_rates or (self.line.variants and pace != STANDARD)):
            return self._paced(self.line.options_of(task)[equipment].time, pace)
        time = self.by_case(task, equipment, pace)[0]
        return rounded_down(time) if self.line.variants else shown(time)

    def paces(self, task: str) -> Collection[Fraction]:
        """Every pace at which the task can be done."""
        return (STANDARD,) if self.people is None else self._paces.get(task, {}).values()

    @cached_property
    def _paces(self) -> Mapping[str, Mapping[int, Fraction]]:
        assert self.people is not None
        paces: defaultdict[str, dict[int, Fraction]] = defaultdict(dict)
        for name in self.people.present:
            for task, rate in self.people.rates[name].items():
                paces[task][id(rate)] = rate
        return dict(paces)

    @property
    def is_standard(self) -> bool:
        """Whether each option's own time is the one in its row."""
        return self.take_rates is None and self.people is None

    @cached_property
    def rounds_paced_times(self) -> bool:
        """Times such as 10 / 0.93 and 10 / 0.97 have no common unit that the engines could count in."""
        pairs = self._times_and_paces()
        return self.people is not None and not share_a_grid(shown(true_value(time) / pace) for time, pace in pairs)

    def paced_times(self) -> Iterator[Decimal]:
        """Every time that a person's pace brings."""
        if self.people:
            yield from (self._paced(time, pace) for time, pace in self._times_and_paces())

    def _times_and_paces(self) -> Iterator[tuple[Decimal, Fraction]]:
        for task in self.line.tasks:
            times = {time for name in self.line.options_of(task.id) for time in self._standard(task.id, name)}
            yield from ((time, pace) for pace in self.paces(task.id) for time in times)

    def _standard(self, task: str, equipment: str | None) -> Sequence[Decimal]:
        if self.line.variants:
            return self.line.variant_times[task, equipment]
        return (self.line.options_of(task)[equipment].time,)

    def _paced(self, time: Decimal, pace: Fraction) -> Decimal:
        if pace == STANDARD:
            return time
        key = time.true if isinstance(time, Rounded) else time, pace.numerator, pace.denominator
        if key not in self._known:
            exact = true_value(time) / pace
            is_rounded = self.rounds_paced_times and 10**DECIMALS % exact.denominator
            self._known[key] = six_decimals(exact) if is_rounded else shown(exact)
        return self._known[key]

    @cached_property
    def _shares(self) -> list[int]:
        return whole_shares(self.line.variants)
