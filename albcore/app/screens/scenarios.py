"""The scenarios of a project, and any two side by side."""

import functools

from albcore.app.project.merging import differences
from albcore.app.project.project import MAIN, Project
from albcore.app.project.suiting import suited
from albcore.app.screens.parts import (
    Action,
    Part,
    ask,
    box,
    button,
    card,
    choice,
    heading,
    icon_button,
    in_turn,
    plain_table,
    text,
)
from albcore.app.screens.tab import Tab
from albcore.model.words import amount, brief, count, percent
from albcore.reporting.facts import objective_titles, objective_units
from albcore.solving.check import CheckedPlan, figures_of


def scenarios_page(tab: Tab) -> Action:
    project = tab.project
    pair: list[str] = []

    def add() -> None:
        ask(
            "Copy this scenario",
            "The copy's name",
            "Copy",
            lambda name: tab.do(lambda: project.add_scenario(name, tab.document)),
        )

    def rename(old: str) -> None:
        def renamed(new: str) -> bool:
            return new == old or tab.do(lambda: project.rename_scenario(old, new))

        ask("Rename the scenario", "Its name", "Rename", renamed, old)

    def draw_list() -> None:
        for name in project.scenarios:
            with box("entry"):
                text(name, "strong grow")
                if name == project.scenario:
                    text("open now", "badge")
                else:
                    button(
                        "Open", functools.partial(tab.do, functools.partial(project.open_scenario, name)), kind="flat"
                    )
                if name != MAIN:
                    icon_button("edit", f"Rename {name}", functools.partial(rename, name))
                    remove = functools.partial(project.remove_scenario, name)
                    icon_button("delete_outline", f"Remove {name}", functools.partial(tab.do, remove))

    def choose(side: int, name: str) -> None:
        pair[side] = name
        comparison.refresh()

    def draw_pickers() -> None:
        names = project.scenarios
        pair[:] = [MAIN, names[-1] if project.scenario == MAIN else project.scenario]
        for side, label in enumerate(("Scenario", "Against") if len(names) > 1 else ()):
            choice(label, {name: name for name in names}, pair[side], functools.partial(choose, side))

    with box("split"):
        with card("Scenarios", "Each has its own tables, rules and plan.", "study-form"):
            listing = Part("entries", lambda: (project.scenarios, project.scenario), draw_list)
            button("Copy this scenario", add, icon="content_copy")
        with card("Compare", classes="grow scrolling"):
            pickers = Part("form-row", lambda: (project.scenarios, project.scenario), draw_pickers)
            comparison = Part("stack", lambda: (list(pair), project.revision), lambda: _compare(project, *pair))
    return in_turn([listing.refresh, pickers.refresh, comparison.refresh])


def _compare(project: Project, one: str, other: str) -> None:
    if len(project.scenarios) < 2:
        text(
            "Copy this scenario, and change the copy: another cycle, a new machine, a rule less. Then compare the two.",
            "empty",
        )
        return
    documents = [project.document_of(name) for name in (one, other)]
    checked = []
    for name, document in zip((one, other), documents, strict=True):
        live = project.model_of(name, document).live
        checked.append(suited(live, document.board)[1] if live and document.board.assignments else None)
    figures = [_figures(each) for each in checked]
    plain_table(
        ["", one, other], ([name, *(each.get(name, "-") for each in figures)] for name in figures[0] | figures[1])
    )
    heading("What differs in the data", 3)
    changes = [] if any(each.fault for each in documents) else list(differences(*documents))
    if changes:
        plain_table(["", "", one, other], ((each.subject, each.what, each.before, each.after) for each in changes))
    else:
        text("Nothing in the tables, the pace or the rules.", "empty")
    if checked[0] and checked[1]:
        places = [_places(each) for each in checked if each]
        moved = [
            (task, *(each[task] for each in places))
            for task in places[0]
            if places[1].get(task) not in (None, places[0][task])
        ]
        heading(f"{count(len(moved), 'task') if moved else 'No task'} at another station or on other equipment", 3)
        if moved:
            plain_table(["Task", one, other], moved)


def _figures(checked: CheckedPlan | None) -> dict[str, str]:
    if checked is None:
        return {"Plan": "none yet"}
    figures, line, scores = figures_of(checked), checked.run.line, checked.objectives
    found = {"Plan": "keeps every rule" if checked.valid else count(len(checked.violations), "broken rule")}
    for title, score, unit in zip(
        objective_titles(checked.run, scores), scores, objective_units(checked.run, scores), strict=True
    ):
        found[title] = "-" if score.value is None else brief(score.value, unit)
    more = {"Cycle time": brief(figures.cycle_time, line.unit), "Stations": str(len(figures.in_use))}
    more |= {"Workplaces": amount(figures.workplace_count), "Efficiency": percent(figures.efficiency)}
    if line.has_prices:
        more["Equipment cost"] = brief(figures.cost or 0, line.currency)
    return found | {name: value for name, value in more.items() if name not in found}


def _places(checked: CheckedPlan) -> dict[str, str]:
    label = checked.run.line.station_label
    return {
        task: " and ".join(f"station {label(a.station)}{f' on {a.equipment}' if a.equipment else ''}" for a in parts)
        for task, parts in checked.plan.parts.items()
    }
