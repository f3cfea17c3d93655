"""From equipment and filters to each task's solution space."""

from collections import Counter
from collections.abc import Iterable, Sequence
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
from albcore.reading.line.options import Candidate, candidates_of

_ALWAYS_ON = ("types", "time_factor")
_STEP = Decimal(1).scaleb(-DECIMALS)
_NEAREST_SHOWN = 3
_MOST_EXPLAINED = 50


@attrs.frozen
class _Prepared:
    """A filter as the user named it, and what its `prepare` made of it."""

    named: Filter
    working: Filter

    def defines(self, method: str) -> bool:
        return getattr(type(self.working), method) is not getattr(Filter, method)


def solution_spaces(
    tasks: Sequence[Task],
    equipment: Sequence[Equipment],
    candidates: Iterable[Candidate] | None,
    filters: Sequence[Filter],
    registry: Registry,
    faults: list[str],
    place: str,
) -> list[Option]:
    """The options that pass all filters. Without `candidates`, any equipment is one for any task.

    A task that is at fault gets a stand-in option, so that it is reported only once.
    """
    machines = {each.id: each for each in equipment}
    if candidates is None:
        limits.require_at_most(
            len(tasks) * len(machines), limits.MOST_PAIRS_TO_FILTER, "pairs of a task and equipment", place
        )
    steps = _steps(tasks, equipment, filters, registry, place)
    sieves, timers = ([step for step in steps if step.defines(method)] for method in ("keeps", "time"))
    if not any(each.types for each in equipment):
        sieves = [step for step in sieves if step.named.use != "types"]
    by_task = _by_task(candidates or (), machines, faults)
    options: list[Option] = []
    removed: Counter[str] = Counter()
    rounded: list[str] = []
    suited = _suited(tasks, equipment, sieves, place) if candidates is None else {}
    for task in tasks:
        if candidates is None:
            names = [each.id for each in suited[task.id]]
            offered = candidates_of(repeat(task.id), names or machines, repeat(None), repeat(task.source))
            kept = offered if names else []
        else:
            kept = offered = by_task.pop(task.id, [])
            for step in sieves:
                with blaming(step.named):
                    keeps, before = step.working.keeps, len(kept)
                    kept = [it for it in kept if it.equipment not in machines or keeps(task, machines[it.equipment])]
                removed[step.named.use] += before - len(kept)
        if offered and not kept:
            is_explained = len(faults) < _MOST_EXPLAINED
            faults.append(_nothing_left(task, [machines[each.equipment] for each in offered if is_explained], sieves))
        kept = kept if candidates is None else [each for each in kept if each.equipment in machines]
        timed = _timed(task, kept, machines, timers, faults, rounded)
        options += timed if timed or not offered else [Option(task.id, equipment[0].id, 0)]
        limits.require_at_most(len(options), limits.MOST_OPTIONS, "options", place)
    if candidates is not None and removed["types"]:
        count = removed["types"]
        remark("left_out", place, f"{count} of the listed options were dropped, as the equipment lacks the task's type")
    untyped = [task.id for task in tasks if not task.type]
    if untyped and candidates is None and any(each.types for each in equipment):
        remark("guessed", place, f"tasks without a type may use any equipment: {listed(untyped)}")
    if rounded:
        text = f"{len(rounded)} computed times were rounded to {DECIMALS} decimals, first that of {rounded[0]}"
        remark("routine", place, text)
    return options


def _suited(
    tasks: Sequence[Task], equipment: Sequence[Equipment], sieves: Sequence[_Prepared], place: str
) -> dict[str, Sequence[Equipment]]:
    """Each task's equipment. It is counted before any option is built, so that too many are refused quickly."""
    suited: dict[str, Sequence[Equipment]] = {}
    by_type: dict[str, Sequence[Equipment]] = {}
    count = 0
    first = sum(step.named.use == "types" for step in sieves)
    for task in tasks:
        # The filter `types` comes first, and looks at nothing else of a task.
        if task.type not in by_type:
            by_type[task.type] = _kept(task, equipment, sieves[:first])
        suited[task.id] = _kept(task, by_type[task.type], sieves[first:])
        if (count := count + len(suited[task.id])) > limits.MOST_OPTIONS:
            raise InputError(
                f"{place}: the tasks and the equipment give more than {limits.MOST_OPTIONS:,} options, which is the "
                "limit. Narrow the choice with types or filters, or trim the equipment."
            )
    return suited


def _kept(task: Task, equipment: Sequence[Equipment], sieves: Sequence[_Prepared]) -> Sequence[Equipment]:
    for step in sieves:
        with blaming(step.named):
            keeps = step.working.keeps
            equipment = [each for each in equipment if keeps(task, each)]
    return equipment


def _steps(
    tasks: Sequence[Task], equipment: Sequence[Equipment], filters: Sequence[Filter], registry: Registry, place: str
) -> list[_Prepared]:
    standing = [registry.build(Filter, name, {}) for name in _ALWAYS_ON]
    # Sorted, so that the order in which two estimates are written cannot change a time.
    further = sorted((each for each in filters if each not in standing), key=lambda each: each.describe())
    steps: list[_Prepared] = []
    faults: list[str] = []
    for each in [*standing, *further]:
        try:
            with blaming(each, "" if each in standing else f"{place}: filter {each.describe()}"):
                working = each.prepare(tasks, equipment)
        except InputError as error:
            faults += error.faults
            continue
        if not isinstance(working, Filter):
            raise fault_in(each, f"returned {working!r} from prepare. Return self, or another filter.")
        steps.append(_Prepared(each, working))
    if faults:
        raise InputError(*faults)
    return steps


def _by_task(
    candidates: Iterable[Candidate], machines: dict[str, Equipment], faults: list[str]
) -> dict[str, list[Candidate]]:
    by_task: dict[str, list[Candidate]] = {}
    for each in candidates:
        if not each.task or not each.equipment:
            continue
        by_task.setdefault(each.task, []).append(each)
        if each.equipment not in machines:
            hint = f" {suggest(each.equipment, machines)}" if len(faults) < _MOST_EXPLAINED else ""
            faults.append(
                f"{each.source}: task {each.task} names the unknown equipment '{each.equipment}'. "
                f"Add it to the equipment table or correct the id.{hint}"
            )
    return by_task


def _timed(
    task: Task,
    kept: Sequence[Candidate],
    machines: dict[str, Equipment],
    timers: Sequence[_Prepared],
    faults: list[str],
    rounded: list[str],
) -> list[Option]:
    times = [each.time for each in kept]
    for step in timers:
        if step.named.use == "time_factor" and not any(time is None for time in times):
            continue
        with blaming(step.named):
            given = [
                step.working.time(task, machines[each.equipment], time) for each, time in zip(kept, times, strict=True)
            ]
        times = [new if new is old else _checked(new, step.named, task) for new, old in zip(given, times, strict=True)]
    options, untimed = [], []
    for each, time in zip(kept, times, strict=True):
        if time is None:
            untimed.append(each)
            continue
        if type(time) is not Decimal and time is not each.time and was_rounded(time):
            rounded.append(f"task {task.id} on {each.equipment}")
        if each.attributes:
            options.append(Option(task.id, each.equipment, time, attributes=each.attributes, source=each.source))
        else:
            options.append(checked_option(task.id, each.equipment, time, each.source))
    for source in dict.fromkeys(each.source for each in untimed):
        names = listed([each.equipment for each in untimed if each.source == source])
        faults.append(f"{source}: task {task.id} has no time on {names}. Give the task or the option a time.")
    return options


def _checked(time: object, giver: Filter, task: Task) -> Decimal | None:
    if time is None:
        return None
    # This runs for every option, and nearly every time is a decimal of few places.
    if type(time) is Decimal and time.is_finite() and 0 <= time < LARGEST and not EXACT.remainder(time, _STEP):
        return time
    try:
        number = (
            counted(time)
            if isinstance(time, Fraction)
            else time
            if isinstance(time, Decimal)
            else Decimal(format(time, ".15g") if isinstance(time, float) else str(time))
        )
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
