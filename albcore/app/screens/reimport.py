"""Importing a changed spreadsheet into a project, with a look at what that does before it is done."""

from albcore.app.project.document import Document
from albcore.app.project.importing import Importing
from albcore.app.project.merging import merged
from albcore.app.project.rereading import preview
from albcore.app.screens.importing import ImportScreen, first_reading
from albcore.app.screens.parts import Action, box, card, dialog, dialog_buttons, heading, plain_table, text, uploader
from albcore.app.screens.tab import Tab
from albcore.model.words import count


def reimport_screen(tab: Tab) -> Action:
    errands = tab.workspace.errands

    async def take(name: str, content: bytes) -> None:
        importing = await first_reading(errands, Importing(tab.workspace.setup, earlier=tab.document), name, content)
        if not body.is_deleted:
            with body.clear():
                ImportScreen(errands, importing, "See what changes", lambda new: _show(tab, name, new), asks_pace=False)

    with box("page-body") as body, card("Import a changed spreadsheet", classes="narrow"):
        text("Tasks are matched by their ids. What the new file has changed is taken over, and your other edits stay.")
        uploader("Choose the new file", take, about="or drop it here. You will see what changes before anything does.")
    return lambda: None


async def _show(tab: Tab, name: str, theirs: Document) -> None:
    mine, setup = tab.document, tab.workspace.setup
    changes, effects = await tab.workspace.errands.run(f"Comparing {name}", lambda _: preview(mine, theirs, setup))

    def confirm() -> bool:
        is_done = tab.edit(f"Import {name}", lambda now: merged(now, theirs, tab.registry))
        if is_done:
            tab.show("tasks")
        return is_done

    with dialog(f"{name} brings {count(len(changes), 'change')}", "wide") as made:
        with box("dialog-body stack"):
            heading("The plan and the pins", 3)
            for sentence in effects:
                text(sentence)
            if changes:
                heading("The data", 3)
                plain_table(
                    ["", "", "Now", "New"], ((each.subject, each.what, each.before, each.after) for each in changes)
                )
        dialog_buttons(made, "Import", confirm)
