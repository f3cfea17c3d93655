"""Importing a changed spreadsheet into a project, with a look at what that does before it is done."""

from nicegui import ui

from albcore.app.project.converting import folder_with
from albcore.app.project.document import Document
from albcore.app.project.importing import Importing
from albcore.app.project.merging import differences, merged
from albcore.app.project.model import model_of
from albcore.app.project.suiting import losses, suited
from albcore.app.screens.importing import ImportScreen
from albcore.app.screens.parts import Action, box, card, dialog, dialog_buttons, heading, plain_table, text, uploader
from albcore.app.screens.tab import Tab
from albcore.errors import listed
from albcore.model.words import count


def reimport_screen(tab: Tab) -> Action:
    def take(name: str, content: bytes) -> None:
        importing = Importing(tab.workspace.setup, earlier=tab.document)
        ui.context.client.on_delete(importing.close)
        importing.take(name, content)
        with body.clear():
            ImportScreen(
                importing, "See what changes", lambda: _preview(tab, name, importing.document()), asks_pace=False
            )

    with box("page-body") as body, card("Import a changed spreadsheet", classes="narrow"):
        text("Tasks are matched by their ids. What the new file has changed is taken over, and your other edits stay.")
        uploader("Choose the new file", take, about="or drop it here. You will see what changes before anything does.")
    return lambda: None


def _preview(tab: Tab, name: str, theirs: Document) -> None:
    new = merged(tab.document, theirs, tab.registry)
    changes = list(differences(tab.document, new))

    def confirm() -> bool:
        is_done = tab.edit(f"Import {name}", lambda mine: merged(mine, theirs, tab.registry))
        if is_done:
            tab.show("tasks")
        return is_done

    with dialog(f"{name} brings {count(len(changes), 'change')}", "wide") as made:
        with box("dialog-body stack"):
            heading("The plan and the pins", 3)
            for sentence in _effects(tab, new):
                text(sentence)
            if changes:
                heading("The data", 3)
                plain_table(
                    ["", "", "Now", "New"], ((each.subject, each.what, each.before, each.after) for each in changes)
                )
        dialog_buttons(made, "Import", confirm)


def _effects(tab: Tab, new: Document) -> list[str]:
    old = tab.document.board
    with folder_with(new.data) as folder:
        model = model_of(new, folder, tab.workspace.setup)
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
