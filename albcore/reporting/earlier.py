"""The plans beside which a result is shown: a compared one, and the one in use today."""

import warnings

import attrs

from albcore.checking.view.changes import current_plan
from albcore.checking.view.figures import Figures
from albcore.errors import Notice
from albcore.model.run import Run, with_limit
from albcore.solving.check import CheckedPlan, check_plan, figures_of

_SECONDS_TO_COMPLETE = 1.0


@attrs.frozen
class Earlier:
    """`key` is "compared" or "current". A compared plan may be the one that `is_current` too."""

    key: str
    title: str
    note: str
    figures: Figures
    is_current: bool = False


def earlier_plans(run: Run, compared: CheckedPlan | None) -> list[Earlier]:
    found = [Earlier("compared", "the compared plan", "", figures_of(compared))] if compared else []
    with warnings.catch_warnings():
        # The chart's note says what was chosen for the plan, and the solve has given the other notices.
        warnings.simplefilter("ignore", Notice)
        if (current := current_plan(run)) is not None:
            quick = with_limit(run, _SECONDS_TO_COMPLETE)
            copies = dict.fromkeys(current.stations, 1) | dict(current.copies)
            checked = check_plan(quick, attrs.evolve(current, copies=copies))
            figures = figures_of(checked)
            notes = []
            if checked.plan.assignments != current.assignments:
                notes.append("albcore chose what that plan leaves open, such as equipment.")
            if sum(len(station.tasks) for station in figures.stations) < len(current.assignments):
                notes.append("Tasks that the line no longer has, or not on that equipment, are left out.")
            if found and found[0].figures.stations == figures.stations:
                found = [attrs.evolve(found[0], is_current=True)]
            else:
                found.append(Earlier("current", "the plan in use today", " ".join(notes), figures, is_current=True))
    return [each for each in found if each.figures.in_use]
