"""What a kit holds: all that its equipment needs, and nothing else that does no task."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from albcore.checking.breaches import Breach, Violation, named, workplace_name
from albcore.errors import listed
from albcore.model.line import Line
from albcore.model.plan import Assignment, Plan
from albcore.model.rules.presence import AnyOf
from albcore.model.rules.rulebook import Rulebook
from albcore.model.rules.vocabulary import Needs

_Needs = Mapping[str, Sequence[tuple[str, ...]]]


def options_of(here: Iterable[Assignment]) -> Iterator[tuple[str, str | None]]:
    return ((each.task, each.equipment) for each in here)


def is_present(kind: AnyOf, here: Iterable[Assignment], kit: Iterable[str]) -> bool:
    if any(machine in kind.equipment for machine in kit):
        return True
    return any(each.task in kind.tasks or (each.task, each.equipment) in kind.options for each in here)


def unmet_need(line: Line, plan: Plan, need: Needs) -> Iterator[Breach]:
    for workplace, kit in plan.kits.items():
        if need.equipment in kit and not any(other in kit for other in need.one_of):
            wanted = f"one of {listed(need.one_of)}" if len(need.one_of) > 1 else listed(need.one_of)
            yield f"{need.equipment} at {workplace_name(line, workplace)} needs {wanted or 'what no kit can hold'}", 1


def surplus(book: Rulebook, plan: Plan) -> list[Violation]:
    """Equipment that does no task, and that its kit could do without."""
    if not plan.needed:
        return []
    stated = (rule.constraint.use for rule in book.rules for said in rule.statements if isinstance(said, Needs))
    return named(next(stated, "assignment"), _surplus(book.line, plan, book.needs))


def _surplus(line: Line, plan: Plan, needs: _Needs) -> Iterator[Breach]:
    for workplace in plan.needed:
        kit = plan.kits.get(workplace, ())
        used = {each.equipment for each in plan.workplaces.get(workplace, ()) if each.place == workplace[1]}
        for machine in kit:
            if machine not in used and used.isdisjoint(_lost_with(machine, kit, needs)):
                yield f"{machine} at {workplace_name(line, workplace)} is neither used nor needed", 1


def _lost_with(machine: str, kit: Collection[str], needs: _Needs) -> set[str]:
    """The machine, and all that would in turn lack something if it left. A need that is unmet anyway does not count."""
    lost = {machine}
    while more := {
        name
        for name in kit
        if name not in lost
        for one_of in needs.get(name, ())
        if (held := {other for other in one_of if other in kit}) and held <= lost
    }:
        lost |= more
    return lost
