"""What a changed spreadsheet would do to a project, told before it is done."""

from albcore.app.project.converting import folder_with
from albcore.app.project.document import Document
from albcore.app.project.merging import Difference, differences, merged
from albcore.app.project.model import Setup, model_of
from albcore.app.project.suiting import losses, suited
from albcore.errors import listed
from albcore.model.words import count


def preview(mine: Document, theirs: Document, setup: Setup) -> tuple[list[Difference], list[str]]:
    """The changes to the data, and sentences on the plan and the pins."""
    new = merged(mine, theirs, setup.registry)
    return list(differences(mine, new)), _effects(mine, new, setup)


def _effects(mine: Document, new: Document, setup: Setup) -> list[str]:
    old = mine.board
    with folder_with(new.data) as folder:
        model = model_of(new, folder, setup)
        if model.live is None:
            return ["There is something to mend afterwards:", *map(str, model.faults[:5])]
        if not old.assignments:
            return ["There is no plan yet."]
        board, checked = suited(model.live, new.board)
        broken = [each.violation.message for each in model.live.breaches(checked)]
    said = [losses(old, board) or "Every task keeps its station, and every pin holds."]
    if unplaced := [task.id for task in checked.run.line.tasks if task.id not in board.plan.parts]:
        said.append(f"{count(len(unplaced), 'task')} will need a station: {listed(unplaced)}.")
    if broken:
        return [*said, f"The plan will have {count(len(broken), 'broken rule')}, which Repair can mend:", *broken[:8]]
    return said if unplaced else [*said, "The plan still keeps every rule."]
