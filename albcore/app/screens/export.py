"""The screen Export: the reports on the board's plan, and the project as one file."""

from typing import Any

from albcore.app.project.converting import picture_names
from albcore.app.project.document import Document
from albcore.app.project.importing import file_name
from albcore.app.screens.line import open_section
from albcore.app.screens.parts import Action, Part, box, button, card, link_button, text, uploader
from albcore.app.screens.tab import Tab
from albcore.errors import InputError
from albcore.extensions.reports import Report
from albcore.extensions.schema import Schema
from albcore.model.words import count, title_of
from albcore.reporting.writing import applying, installed_reports

_WORDS = {
    "report.html": ("Report", "The plan with its charts, figures and shopping list, ready to print."),
    "plan.xlsx": ("Workbook", "The plan for Excel, with a sheet for each view."),
    "instructions.html": ("Work instructions", "A page for each operator, to hang at the line."),
    "plan.csv": ("Plan as a table", "A row for each task."),
    "plan.json": ("Plan as data", "For other programs."),
}
_INSTRUCTIONS: Schema = {
    "properties": {
        "columns": {"title": "Columns to print", "type": "array", "items": {"x-names": "task column"}},
        "picture": {"title": "Column of pictures", "x-names": "task column", "description": "It holds file names"},
        "revision": {
            "title": "Revision",
            "type": "string",
            "description": "Printed on each page, such as B or December",
        },
    }
}


def export_screen(tab: Tab) -> Action:
    project = tab.project

    def obstacle() -> str:
        if project.changed:
            return "A file has changed on the disk. Read it again first."
        if project.checked is None or not tab.document.board.assignments:
            return "There is no plan yet."
        return "" if project.checked.valid else "The plan on the board breaks a rule. Mend it there, or press Repair."

    def draw() -> None:
        if obstacle():
            with box("buttons notice"):
                text(obstacle())
                button("Go to the board", lambda: tab.show("board"))
        with box("tiles"):
            reports = installed_reports(project.setup.plugins)
            wanted = applying(reports, project.checked.run) if project.checked else []
            for report in sorted(reports, key=lambda each: [*_WORDS, each.file].index(each.file)):
                if report in wanted or report.file in _WORDS:
                    _report(tab, report, not obstacle())
            with card("The whole project", "One file with every scenario, to keep or to send. Start opens it again."):
                link_button("Download", tab.address("files/project"), icon="download").set_enabled(not project.changed)
            with card("All reports in a folder", "With the tables and the pins, for albcore on the command line."):
                button("Save", tab.save, icon="save").set_enabled(not obstacle())
        text(f"Every edit is kept as you make it, in {project.folder}", "muted")

    return Part("scrolling stack", lambda: (obstacle(), tab.document.rules), draw).refresh


def _report(tab: Tab, report: Report, is_ready: bool) -> None:
    title, about = _WORDS.get(report.file) or (title_of(report.use), (type(report).__doc__ or "").partition("\n")[0])
    address = tab.address("files/report", name=report.file)
    with card(title, about), box("buttons"):
        if report.file.endswith(".html"):
            link_button("View", address, icon="open_in_new", new_tab=True).set_enabled(is_ready)
        link_button("Download", f"{address}&download", icon="download").set_enabled(is_ready)
        if report.file == "instructions.html" and not tab.document.fault:
            button("Set up", lambda: open_section(tab, "instructions", title, _INSTRUCTIONS, _require_any), icon="tune")
            _pictures(tab)


def _require_any(values: dict[str, Any]) -> None:
    if not values:
        raise InputError("Choose the columns to print, or enter a revision.")


def _pictures(tab: Tab) -> None:
    def named() -> set[str]:
        line = tab.project.model.line
        return picture_names(tab.document.keys(), line) if line else set()

    def take(name: str, content: bytes) -> None:
        def change(document: Document) -> Document:
            paths = [path for path in named() if path.rpartition("/")[2].casefold() == file_name(name).casefold()]
            if not paths or not name.casefold().endswith((".png", ".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".svg")):
                raise InputError(f"No task names the picture {name}.")
            return document.with_data(dict.fromkeys(paths, content))

        tab.edit(f"Add the picture {name}", change)
        lacking.set_text(missing())

    def missing() -> str:
        names = named() - tab.document.data.keys()
        return f"{count(len(names), 'picture')} missing, such as {min(names)}" if names else ""

    if named():
        uploader("Add pictures", take, multiple=True)
        lacking = text(missing(), "error")
