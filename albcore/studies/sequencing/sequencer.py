"""Finds the launch order for a plan."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from albcore.errors import EngineError, InputError, notify
from albcore.model.numbers import exact, rounded_down, true_value
from albcore.model.run import Run, book_of
from albcore.model.words import brief, percent
from albcore.studies.budget import Budget
from albcore.studies.sequencing import search
from albcore.studies.sequencing.annealing import overload_of
from albcore.studies.sequencing.loads import Loads, WorkplaceLoads
from albcore.studies.sequencing.outcome import Drift, LaunchOrder, Unit
from albcore.studies.sequencing.problem import Whole, levelled
from albcore.studies.sequencing.spacing import spacing_rules
from albcore.studies.settings import SequenceSettings, settings_of
from albcore.studies.subject import Subject
from albcore.studies.units import Orders, Variety

_MOST_SHUFFLES, _MOST_STEPS_OF_SHUFFLES = 100, 50_000_000
_SECONDS_TO_CHECK_A_STEP = 7e-7


class Sequencer:
    """All that can be checked without a plan is checked when it is made, so that no solve is wasted."""

    def __init__(self, run: Run, units: int | None, orders: Orders | None, drift: object) -> None:
        self._variety = Variety.of(book_of(run))
        self._variety.require_some("a launch order")
        if units is not None and orders is not None:
            raise InputError("there are both 'units' and 'orders'. Remove one of them.")
        given: Mapping[str, Any] = {"units": units, "drift": drift}
        settings = settings_of(SequenceSettings, run.sequence, given, ("units", "orders"))
        self.orders = settings.orders if orders is None else orders
        if self.orders is not None:
            self._units = self._variety.read(self.orders)
        elif settings.units is not None:
            self._units = self._variety.split(settings.units, run.settings.seed)
        else:
            raise InputError(
                f"{run.source + ': ' if run.source else ''}there are no units to put in order. Under [sequence], set "
                'units = 480 or orders = "orders.csv" (--units, --orders).'
            )
        self._drift = _default_drift(run) if settings.drift is None else exact(settings.drift)

    def sequence(self, subject: Subject, budget: Budget) -> LaunchOrder:
        _note_simplifications(subject)
        numbers: dict[Unit, int] = {}
        given = np.array([numbers.setdefault(Unit(each.variant, each.options), len(numbers)) for each in self._units])
        names = self._variety.names
        features = np.array([[name == kind.variant or name in kind.options for name in names] for kind in numbers])
        loads = Loads.of(subject, features, self._variety, true_value(self._drift))
        # A table's own order comes first, so that it stays where no other is better.
        starts = {} if self.orders is None else {"given": given}
        starts["levelled"] = levelled(np.bincount(given), features)
        overloads = {name: loads.overload(start) for name, start in starts.items()}
        order, bound, shuffled = _best(subject.run, loads, starts[min(starts, key=overloads.__getitem__)], budget)
        workplaces, parts = zip(*(_drift(each, order, loads.parts) for each in loads.workplaces), strict=True)
        if bound > (overload := Fraction(sum(parts), loads.parts)):
            raise EngineError("the bound on the overload is above that of an order. Please report this.")
        spacing = (spacing_rules(*pair, order, loads.workplaces) for pair in zip(names, features.T, strict=True))
        return LaunchOrder(
            status="optimal" if bound == overload else "feasible",
            units=tuple(self._units[index] for index in _dealt(given, order)),
            overload=rounded_down(overload),
            bound=rounded_down(bound),
            inherent=rounded_down(loads.inherent(order)),
            drift=self._drift,
            random_overload=rounded_down(shuffled),
            levelled_overload=rounded_down(overloads["levelled"]),
            given_overload=rounded_down(overloads["given"]) if "given" in overloads else None,
            workplaces=workplaces,
            spacing=tuple(rule for rules in spacing for rule in rules),
            **subject.fields(budget),
        )


def _best(run: Run, loads: Loads, start: Whole, budget: Budget) -> tuple[Whole, Fraction, Fraction]:
    """The best order, the bound, and the mean overload of shuffled orders."""
    problem, merged, step = loads.problem(start)
    budget.tell("loading the search")
    with budget.clock.paused():
        search.warm_up()
    random, steps = np.random.default_rng([run.settings.seed, 2]), len(start) * len(problem.room)
    shuffles = min(_MOST_SHUFFLES, 1 + _MOST_STEPS_OF_SHUFFLES // steps)
    shuffled = sum(overload_of(problem, random.permutation(merged[start])) for _ in range(shuffles))
    budget.deadline -= _SECONDS_TO_CHECK_A_STEP * steps

    def tell(found: search.Found) -> None:
        gap = percent(1 - found.bound / found.overload if found.overload else 0, up=True)
        budget.tell(f"overload {brief(found.overload * step, run.line.unit)}, gap {gap}")

    found = search.best_order(problem, merged[start], run.settings.seed, run.settings.gap, budget, tell)
    return start[_dealt(merged[start], found.order)], found.bound * step, shuffled * step / shuffles


def _dealt(kinds: Whole, order: Whole) -> Whole:
    """The positions in `kinds` that give the same kinds in this order. Those of one kind keep their own order."""
    positions = np.empty_like(order)
    positions[np.argsort(order, kind="stable")] = np.argsort(kinds, kind="stable")
    return positions


def _drift(loads: WorkplaceLoads, order: Whole, parts: int) -> tuple[Drift, int]:
    """This is counted anew, in exact numbers and with none of the search's code."""
    ends = loads.ends(order)
    overload, behind = loads.overload(ends), tuple(end / parts for end in ends)
    return Drift(
        loads.station, loads.place, rounded_down(Fraction(overload, parts)), loads.room / parts, behind
    ), overload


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
