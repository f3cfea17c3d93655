"""Finds the launch order for a plan."""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from albcore.errors import EngineError, InputError, notify
from albcore.model.numbers import exact, rounded_down, true_value
from albcore.model.run import Run, book_of
from albcore.model.words import brief, percent
from albcore.studies.effort import Effort
from albcore.studies.sequencing import search
from albcore.studies.sequencing.annealing import overload_of
from albcore.studies.sequencing.loads import Loads, WorkplaceLoads
from albcore.studies.sequencing.outcome import Drift, LaunchOrder, Unit
from albcore.studies.sequencing.problem import levelled
from albcore.studies.sequencing.spacing import spacing_rules
from albcore.studies.settings import SequenceSettings, settings_of
from albcore.studies.subject import Subject
from albcore.studies.units import Orders, Range

_SHUFFLES = 100


class Sequencer:
    """All that can be checked without a plan is checked when it is made, so that no solve is wasted."""

    def __init__(self, run: Run, units: int | None, orders: Orders | None, drift: object) -> None:
        self._range = Range.of(book_of(run))
        self._range.require_some("a launch order")
        if units is not None and orders is not None:
            raise InputError("there are both 'units' and 'orders'. Remove one of them.")
        given: Mapping[str, Any] = {"units": units, "drift": drift}
        settings = settings_of(SequenceSettings, run.sequence, given, ("units", "orders"))
        self.orders = settings.orders if orders is None else orders
        if self.orders is not None:
            self._units = self._range.read(self.orders)
        elif settings.units is not None:
            self._units = self._range.split(settings.units, run.settings.seed)
        else:
            raise InputError(
                f"{run.source + ': ' if run.source else ''}there are no units to put in order. Under [sequence], set "
                'units = 480 or orders = "orders.csv" (--units, --orders).'
            )
        self._drift = _default_drift(run) if settings.drift is None else exact(settings.drift)

    def sequence(self, subject: Subject, effort: Effort) -> LaunchOrder:
        _note_simplifications(subject)
        numbers: dict[Unit, int] = {}
        given = [numbers.setdefault(Unit(unit.variant, unit.options), len(numbers)) for unit in self._units]
        kinds = list(numbers)
        features = {name: [name in (kind.variant, *kind.options) for kind in kinds] for name in self._range.names}
        loads = Loads.of(subject, kinds, self._range, true_value(self._drift))
        even = levelled(np.bincount(given), np.array(list(features.values())).T).tolist()
        starts = [even] if self.orders is None else [given, even]
        order, bound, shuffled = _best(subject.run, loads, starts, effort)
        overload = loads.overload(order)
        if bound > overload:
            raise EngineError("the bound on the overload is above that of an order. Please report this.")
        spacing = (spacing_rules(name, has_it, order, loads.workplaces) for name, has_it in features.items())
        return LaunchOrder(
            status="optimal" if bound == overload else "feasible",
            units=tuple(_dealt(self._units, given, order)),
            overload=rounded_down(overload),
            bound=rounded_down(bound),
            drift=self._drift,
            random_overload=rounded_down(shuffled),
            levelled_overload=rounded_down(loads.overload(even)),
            given_overload=None if self.orders is None else rounded_down(loads.overload(given)),
            workplaces=tuple(_drift(each, order, loads.parts) for each in loads.workplaces),
            spacing=tuple(rule for rules in spacing for rule in rules),
            **subject.fields(effort),
        )


def _best(run: Run, loads: Loads, starts: Sequence[list[int]], effort: Effort) -> tuple[list[int], Fraction, Fraction]:
    """The best order, the bound, and the mean overload of shuffled orders."""
    problem, merged, step = loads.problem(starts[0])
    with effort.clock.paused():
        search.warm_up()
    random = np.random.default_rng([run.settings.seed, 2])
    shuffled = sum(overload_of(problem, random.permutation(merged[starts[0]])) for _ in range(_SHUFFLES))

    def tell(found: search.Found) -> None:
        gap = percent(1 - found.bound / found.overload if found.overload else 0, up=True)
        effort.tell(f"overload {brief(found.overload * step, run.line.unit)}, gap {gap}")

    start = min(starts, key=loads.overload)
    found = search.best_order(problem, merged[start], run.settings.seed, run.settings.gap, effort, tell)
    order = _dealt(start, merged[start].tolist(), found.order.tolist())
    return min(start, order, key=loads.overload), found.bound * step, shuffled * step / _SHUFFLES


def _dealt(items: Sequence[Any], kinds: Sequence[int], order: Sequence[int]) -> list[Any]:
    """The items in this order of their kinds. Those of one kind keep their own order."""
    queues: defaultdict[int, deque[Any]] = defaultdict(deque)
    for item, kind in zip(items, kinds, strict=True):
        queues[kind].append(item)
    return [queues[kind].popleft() for kind in order]


def _drift(loads: WorkplaceLoads, order: Sequence[int], parts: int) -> Drift:
    overload = rounded_down(Fraction(loads.overload(order), parts))
    behind = tuple(end / parts for end in loads.ends(order))
    return Drift(loads.station, loads.place, overload, loads.room / parts, behind)


def _default_drift(run: Run) -> Decimal:
    stretches = [case.stretch for case in book_of(run).timing.cases if case.stretch is not None]
    drift = rounded_down(max(stretches) - 1)
    why = "the largest allowance" if drift else "so that every order is as good as any other"
    notify(f"no drift is set, so it is taken as {brief(drift)}, {why}. Set drift under [sequence] (--drift).")
    return drift


def _note_simplifications(subject: Subject) -> None:
    if any(len({each.leg for each in here}) > 1 for here in subject.plan.stations.values()):
        notify("a station that serves both legs of the U is counted as if it worked on one unit on both.")
    if (sharing := subject.book.sharing) and sharing.batch > 1:
        notify(f"work moves in bundles, so each unit of the order stands for {sharing.batch}, with the times of one.")
