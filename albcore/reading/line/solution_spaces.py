"""From equipment and filters to each task's solution space."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import repeat

import attrs

from albcore.errors import InputError, listed, remark, suggest
from albcore.extensions.filters import Filter
from albcore.extensions.registry import Registry
from albcore.model.numbers import DECIMALS, EXACT, LARGEST, Rounded, exact
from albcore.model.rows import Equipment, Option, Task, checked_option
from albcore.model.rules.blame import blaming, fault_in
from albcore.reading import limits
from albcore.reading.cells.values import counted, fraction_of, was_rounded
from albcore.reading.line.options import Candidate, Offers, candidates_of

_ALWAYS_ON = ("types", "time_factor")
_STEP = Decimal(1).scaleb(-DECIMALS)
_NEAREST_SHOWN = 3
_MOST_EXPLAINED = 50
# A task, the options that it is offered, and those of them that pass the filters.
_Space = tuple[Task, list[Candidate], list[Candidate]]


@attrs.frozen
class _Prepared:
    """A filter as the user named it, and what its `prepare` made of it."""

    named: Filter
    working: Filter

    def defines(self, method: str) -> bool:
        return getattr(type(self.working), method) is not getattr(Filter, method)


@attrs.define
class Sieve:
    """The equipment and the filters of a run. What is wrong is added to `faults`."""

    machines: dict[str, Equipment]
    filters: Sequence[Filter]
    registry: Registry
    place: str
    faults: list[str]
    _rounded: list[str] = attrs.field(factory=list)

    def options(self, tasks: Sequence[Task], offers: Offers | None) -> list[Option]:
        """The options that pass all filters. Without `offers`, any equipment is one for any task.

        A task that is at fault gets a stand-in option, so that it is reported only once.
        """
        tasks = list({task.id: task for task in tasks}.values())
        steps = self._steps(tasks)
        sieves, timers = ([step for step in steps if step.defines(method)] for method in ("keeps", "time"))
        if not any(each.types for each in self.machines.values()):
            sieves = [step for step in sieves if step.named.use != "types"]
        options: list[Option] = []
        for task, offered, kept in self._listed(tasks, offers, sieves) if offers else self._suited(tasks, sieves):
            if offered and not kept and all(each.equipment in self.machines for each in offered):
                explained = [self.machines[each.equipment] for each in offered if len(self.faults) < _MOST_EXPLAINED]
                self.faults.append(_nothing_left(task, explained, sieves))
            timed = self._timed(task, kept, timers)
            options += timed if timed or not offered else [Option(task.id, next(iter(self.machines)), 0)]
            limits.require_at_most(len(options), limits.MOST_OPTIONS, "options", self.place)
        if self._rounded:
            text = f"{len(self._rounded)} computed times were rounded to {DECIMALS} decimals"
            remark("routine", self.place, f"{text}, first that of {self._rounded[0]}")
        return options

    def _listed(self, tasks: Sequence[Task], offers: Offers, sieves: Sequence[_Prepared]) -> Iterator[_Space]:
        by_task: dict[str, list[Candidate]] = {}
        for each in offers.candidates:
            if each.task and each.equipment:
                by_task.setdefault(each.task, []).append(each)
                if each.equipment not in self.machines:
                    hint = f" {suggest(each.equipment, self.machines)}" if len(self.faults) < _MOST_EXPLAINED else ""
                    self.faults.append(
                        f"{each.source}: task {each.task} names the unknown equipment '{each.equipment}'. "
                        f"Add it to the equipment table or correct the id.{hint}"
                    )
        count = 0
        for task in tasks:
            offered = by_task.pop(task.id, [])
            kept = [each for each in offered if each.equipment in self.machines]
            for step in sieves:
                with blaming(step.named):
                    keeps, before = step.working.keeps, len(kept)
                    kept = [each for each in kept if keeps(task, self.machines[each.equipment])]
                count += before - len(kept) if step.named.use == "types" else 0
            yield task, offered, kept
        if count:
            text = f"{count} of the listed options were dropped, as the equipment lacks the task's type"
            remark("left_out", self.place, text)

    def _suited(self, tasks: Sequence[Task], sieves: Sequence[_Prepared]) -> Iterator[_Space]:
        """Each task's equipment is counted before any option is built, so that too many are refused quickly."""
        pairs = len(tasks) * len(self.machines)
        limits.require_at_most(pairs, limits.MOST_PAIRS_TO_FILTER, "pairs of a task and equipment", self.place)
        first = sum(step.named.use == "types" for step in sieves)
        # The filter `types` comes first, and looks at nothing else of a task.
        samples = {task.type: task for task in tasks}
        by_type = {kind: _kept(task, [*self.machines.values()], sieves[:first]) for kind, task in samples.items()}
        suited, count = [], 0
        for task in tasks:
            suited.append(_kept(task, by_type[task.type], sieves[first:]))
            if (count := count + len(suited[-1])) > limits.MOST_OPTIONS:
                raise InputError(
                    f"{self.place}: the tasks and the equipment give more than {limits.MOST_OPTIONS:,} options, which "
                    "is the limit. Narrow the choice with types or filters, or trim the equipment."
                )
        if first and (untyped := [task.id for task in tasks if not task.type]):
            remark("guessed", self.place, f"tasks without a type may use any equipment: {listed(untyped)}")
        for task, equipment in zip(tasks, suited, strict=True):
            names = [each.id for each in equipment] or self.machines
            offered = candidates_of(repeat(task.id), names, repeat(None), repeat(task.source))
            yield task, offered, offered if equipment else []

    def _steps(self, tasks: Sequence[Task]) -> list[_Prepared]:
        standing = [self.registry.build(Filter, name, {}) for name in _ALWAYS_ON]
        # Sorted, so that the order in which two estimates are written cannot change a time.
        further = sorted((each for each in self.filters if each not in standing), key=lambda each: each.describe())
        steps, faults = list[_Prepared](), list[str]()
        for each in [*standing, *further]:
            try:
                with blaming(each, "" if each in standing else f"{self.place}: filter {each.describe()}"):
                    working = each.prepare(tasks, [*self.machines.values()])
            except InputError as error:
                faults += error.faults
                continue
            if not isinstance(working, Filter):
                raise fault_in(each, f"returned {working!r} from prepare. Return self, or another filter.")
            steps.append(_Prepared(each, working))
        if faults:
            raise InputError(*faults)
        return steps

    def _timed(self, task: Task, kept: Sequence[Candidate], timers: Sequence[_Prepared]) -> list[Option]:
        times = [each.time for each in kept]
        for step in timers:
            if step.named.use == "time_factor" and not any(time is None for time in times):
                continue
            with blaming(step.named):
                timer, pairs = step.working.time, zip(kept, times, strict=True)
                given = [timer(task, self.machines[each.equipment], time) for each, time in pairs]
            times = [
                new if new is old else _checked(new, step.named, task) for new, old in zip(given, times, strict=True)
            ]
        options, untimed = [], dict[str, list[str]]()
        for each, time in zip(kept, times, strict=True):
            if time is None:
                untimed.setdefault(each.source, []).append(each.equipment)
                continue
            if type(time) is not Decimal and time is not each.time and was_rounded(time):
                self._rounded.append(f"task {task.id} on {each.equipment}")
            if each.attributes:
                options.append(Option(task.id, each.equipment, time, attributes=each.attributes, source=each.source))
            else:
                options.append(checked_option(task.id, each.equipment, time, each.source))
        for source, names in untimed.items():
            remedy = "Give the task or the option a time."
            self.faults.append(f"{source}: task {task.id} has no time on {listed(names)}. {remedy}")
        return options


def _kept(task: Task, equipment: Sequence[Equipment], sieves: Sequence[_Prepared]) -> Sequence[Equipment]:
    for step in sieves:
        with blaming(step.named):
            keeps = step.working.keeps
            equipment = [each for each in equipment if keeps(task, each)]
    return equipment


def _checked(time: object, giver: Filter, task: Task) -> Decimal | None:
    if time is None:
        return None
    # This runs for every option, and nearly every time is a decimal of few places.
    if type(time) is Decimal and time.is_finite() and 0 <= time < LARGEST and not EXACT.remainder(time, _STEP):
        return time
    try:
        number = counted(time) if isinstance(time, Fraction) else time
        if not isinstance(number, Decimal):
            number = Decimal(format(time, ".15g") if isinstance(time, float) else str(time))
    except ArithmeticError:
        number = Decimal("NaN")
    if not number.is_finite() or number < 0:
        raise fault_in(giver, f"gave task {task.id} the time {time!r}. A time is a number, zero or more.")
    if number >= LARGEST:
        return exact(number, f"{task.place}: the time from {giver.use}")
    return number if isinstance(number, Rounded) else counted(fraction_of(number))


def _nothing_left(task: Task, offered: Sequence[Equipment], sieves: Sequence[_Prepared]) -> str:
    verdicts = []
    for machine in offered:
        causes, distance = [], 0.0
        for step in sieves:
            with blaming(step.named):
                if not step.working.keeps(task, machine):
                    why = step.working.why(task, machine)
                    causes.append(f"{step.named.describe()}: {why}" if why else step.named.describe())
                    distance += 1 + float(step.working.shortfall(task, machine))
        verdicts.append((distance, f"\n    {machine.id} was removed by {', and by '.join(causes)}"))
    nearest = "".join(text for _, text in sorted(verdicts, key=lambda each: each[0])[:_NEAREST_SHOWN])
    remedy = "Add equipment that suits it, or relax what it needs."
    return (
        f"{task.place} has no equipment left after the filters. {remedy}{' The nearest:' if nearest else ''}{nearest}"
    )
