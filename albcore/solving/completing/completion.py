"""Chooses at its best what a hand-made plan leaves open, and says so."""

import threading
from collections.abc import Collection, Iterator, Mapping, Sequence

import attrs

from albcore.checking.checker import valid_part, violations
from albcore.checking.loads import work_at, work_of
from albcore.checking.result import Result
from albcore.checking.schedules import schedule_faults
from albcore.checking.values import loads
from albcore.engines.clock import Clock
from albcore.engines.stopping import StopSignal
from albcore.errors import listed, notify
from albcore.model.numbers import plain, true_value
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.base import Objective
from albcore.model.rules.measure import Measure
from albcore.model.rules.rulebook import Aim, Rulebook
from albcore.model.rules.stations import Copies
from albcore.model.rules.vocabulary import LastStation, Total
from albcore.model.run import Run, limit_of, with_limit
from albcore.model.words import count
from albcore.solving.completing.narrowing import narrowed
from albcore.solving.completing.plans import Filled, filled, open_tasks, rank_of
from albcore.solving.interrupts import run_interruptibly


@attrs.frozen
class _EquipmentCost(Objective):
    """The price of all kits."""


def completed(run: Run, book: Rulebook, plan: Plan) -> Plan:
    """The plan with the equipment, legs, places, starts, copies and needed equipment that it leaves out.

    What it gives is kept, and no task changes station. The run's time limit holds for the whole choice.
    """
    lacking = open_tasks(book, plan)
    if not (lacking or book.needs or book.words(Copies)):
        return plan
    return _Completion(run, book, plan, lacking).plan()


class _Completion:
    def __init__(self, run: Run, book: Rulebook, given: Plan, lacking: Mapping[str, Sequence[Assignment]]) -> None:
        self.run, self.given, self.lacking = run, given, lacking
        self.interrupted = threading.Event()
        self.stop = StopSignal(condition=self.interrupted.is_set, clock=Clock.of(run.settings)).within(limit_of(run))
        self.cost_decides = book.line.has_prices and book.line.cycle_time is not None and not book.layout
        self.book = attrs.evolve(book, aims=_aims(book, self.cost_decides))
        self.guess = self._filled(given)
        self.is_proved = not self.guess.unproved
        self.unequipped = {each.station for each in lacking.get("equipment", ())}

    def plan(self) -> Plan:
        best = self._from_the_engines() if self._may_be_bettered() else self.guess
        if parts := list(self._chosen_parts(best.plan)):
            chosen = "the cheapest that fits" if self.cost_decides else "the best for the objectives"
            left_out = f"{', '.join(parts[:-1])} and {parts[-1]}" if parts[1:] else parts[0]
            notify(
                f"the plan names {left_out}, so albcore chose "
                f"{chosen if self.is_proved else 'the best that it found in time'}."
            )
        self._note_stations_without_a_schedule(best)
        return best.plan

    def _filled(self, plan: Plan, hint: Plan | None = None) -> Filled:
        """The search for a schedule can be long, and must not keep Ctrl-C waiting."""
        if not self.book.has_schedules:
            return filled(self.book, plan, self.stop)
        found: list[Filled] = []

        def work() -> None:
            found.append(filled(self.book, plan, self.stop, hint))

        run_interruptibly(work, self.interrupted, threading.Event(), lambda: None)
        if self.interrupted.is_set():
            raise KeyboardInterrupt
        return found[0]

    def _may_be_bettered(self) -> bool:
        """Whether a choice at one station can matter to another, or was made without regard to a rule or an aim."""
        book, plan = self.book, self.guess.plan
        has_choices = any(len(one_of) > 1 for demands in book.needs.values() for one_of in demands)
        if has_choices and plan.needed != self.given.needed:
            return True
        if "equipment" in self.lacking:
            if not (self.cost_decides and self.guess.has_cheapest_kits) or book.needs:
                return True
            if any(
                isinstance(aim.goal, Total) and (aim.goal.measure.free or aim.goal.measure.once) for aim in book.aims
            ):
                return True
        elif "place" not in self.lacking:
            return False
        elif book.line.cycle_time is None or not all(map(_wants_fewest_places, book.aims)):
            return True
        narrow = narrowed(book, self.given, plan, self._misfits(plan))
        own = {rule.constraint.use for rule in narrow.rules}
        return any(each.rule in own for each in violations(narrow, plan))

    def _from_the_engines(self) -> Filled:
        book, guess = self.book, self.guess
        if book.layout and len(valid_part(book.line, guess.plan).assignments) < len(book.line.tasks):
            self.is_proved = False
            return guess
        misfits = self._misfits(guess.plan)
        # The fastest equipment does not fit these, and under a layout other equipment still may.
        doubtful = {at for at in misfits if book.layout and (at in self.unequipped | guess.unproved or book.needs)}
        hopeless = misfits - doubtful
        result = self._solve(hopeless)
        if result.status == "infeasible" and doubtful:
            hopeless |= {at for at in doubtful if len(doubtful) == 1 or self._solve(misfits - {at}).plan is None}
            result = self._solve(hopeless)
        self.is_proved = result.status in ("optimal", "infeasible")
        if result.plan is None:
            what = (
                "equipment" if "place" not in self.lacking else "equipment and places" if self.unequipped else "places"
            )
            found = "exists" if result.status == "infeasible" else "was found in time"
            notify(f"no choice of {what} for these stations that keeps every rule {found}.")
            return guess
        theirs = self._filled(self._with_choices_of(result.plan, hopeless), hint=result.plan)
        if not hopeless and (self.given.copies or any(each.start is not None for each in self.given.assignments)):
            # The engines chose without regard to these, so their proof counts only if it cost nothing to keep them.
            self.is_proved &= rank_of(book, theirs.plan) <= (0, *rank_of(book, result.plan)[1:])
        return min(guess, theirs, key=lambda each: rank_of(book, each.plan))

    def _solve(self, hopeless: Collection[int]) -> Result:
        from albcore.solving.stages import solve_rulebook

        book = narrowed(self.book, self.given, self.guess.plan, hopeless)
        run, starts = with_limit(self.run, self.stop.remaining), [valid_part(self.book.line, self.guess.plan)]
        result = solve_rulebook(run, book, starts=starts, explain=False, clock=self.stop.clock)
        if result.interrupted:
            raise KeyboardInterrupt
        return result

    def _with_choices_of(self, solved: Plan, hopeless: Collection[int]) -> Plan:
        """The given plan with the engines' equipment and places."""
        sources = {at: self.guess.plan if at in hopeless else solved for at in self.given.stations}
        theirs = {each.task: each for at, source in sources.items() for each in source.stations.get(at, ())}
        rows = {each.task: each for each in self.given.assignments}
        for part in ("equipment", "place"):
            for task in (each.task for each in self.lacking.get(part, ())):
                rows[task] = attrs.evolve(rows[task], **{part: getattr(theirs[task], part)})
        plan = attrs.evolve(self.given, assignments=rows.values())
        needed = {at: kit for at, kit in solved.needed.items() if at in plan.workplaces and at[0] not in hopeless}
        for at, kit in self.given.needed.items():
            if at in plan.workplaces or "place" not in self.lacking:
                needed[at] = (*kit, *(needed.get(at, ()) if at[0] in self.unequipped else ()))
        return attrs.evolve(plan, needed=needed)

    def _misfits(self, plan: Plan) -> set[int]:
        book = self.book
        placed = valid_part(book.line, plan)
        if book.line.cycle_time is None:
            return set()
        cycle = true_value(book.line.cycle_time)
        if not book.layout:
            return {number for number, load in loads(book.line, placed).items() if true_value(load) > cycle}
        return {at for at, work in work_of(book, placed).items() if not work.fits(placed.copies.get(at, 1), cycle)}

    def _chosen_parts(self, plan: Plan) -> Iterator[str]:
        for part, rows in self.lacking.items():
            yield f"no {part} for {count(len(rows), 'task')}"
        if stations := plan.copies.keys() - self.given.copies.keys():
            yield f"no copies for {count(len(stations), 'station')}"
        if added := {
            name for at, kit in plan.needed.items() for name in kit if name not in self.given.needed.get(at, ())
        }:
            yield f"not all the equipment that other equipment needs ({listed(sorted(added))})"

    def _note_stations_without_a_schedule(self, best: Filled) -> None:
        book, cycle = self.book, self.book.line.cycle_time
        scheduled = {each.station for part in ("place", "start") for each in self.lacking.get(part, ())}
        placed, misfits = valid_part(book.line, best.plan), self._misfits(best.plan)
        for number in sorted(scheduled):
            if number in misfits or schedule_faults(number, work_at(book, placed.stations[number])):
                is_sure = number not in best.unproved and (self.is_proved or number not in self.unequipped)
                here = self.given.stations[number]
                keeping = " that keeps the given starts" * any(each.start is not None for each in here)
                within = f" within the cycle of {plain(cycle)}" if cycle else ""
                found = "exists" if is_sure else "was found in time"
                notify(f"no schedule for station {number}{within}{keeping} {found}.")


def _aims(book: Rulebook, cost_decides: bool) -> tuple[Aim, ...]:
    own = tuple(aim for aim in book.aims if aim.objective.use == "investment_cost")[:1]
    prices = {machine.id: machine.cost for machine in book.line.equipment if machine.cost}
    cost = own or (Aim(_EquipmentCost(), Total(Measure("cost", equipment=prices))),)
    if cost_decides:
        return cost
    return (*book.aims, *cost) if prices and not own else book.aims


def _wants_fewest_places(aim: Aim) -> bool:
    if isinstance(aim.goal, Total):
        return not any(part.equipment or part.once for part in (aim.goal.measure, *aim.goal.measure.at.values()))
    return isinstance(aim.goal, LastStation)
