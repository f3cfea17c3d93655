"""How a run file's lists meet the layouts, constraints and objectives that its data file brings."""

from albcore.errors import InputError, listed
from albcore.model.rules.base import Constraint, Layout, Objective
from albcore.model.run import Run
from albcore.reading.runfile.keys import RunFile


def merged_plugins(
    brought: Run | None, asked: RunFile
) -> tuple[tuple[Layout, ...], tuple[Constraint, ...], tuple[Objective, ...]]:
    """Constraints add up, a layout replaces its namesake, and any objective replaces all of the data file's."""
    layout = brought.layout if brought else ()
    constraints = brought.constraints if brought else ()
    objectives = brought.objectives if brought else ()
    names = dict.fromkeys(each.use for each in (*layout, *constraints, *objectives))
    if unknown := [name for name in asked.without if name not in names]:
        raise InputError(
            f"{asked.timing.place}without names '{unknown[0]}', and the data file brings "
            f"{listed(list(names)) or 'no layout, rule or objective'}. Correct the name, or remove it."
        )
    replaced = {*asked.without, *(each.use for each in asked.layout)}
    return (
        (*(each for each in layout if each.use not in replaced), *asked.layout),
        (*(each for each in constraints if each.use not in asked.without), *asked.constraints),
        asked.objectives or tuple(each for each in objectives if each.use not in asked.without),
    )
