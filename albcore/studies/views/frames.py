"""Studies as data frames."""

from collections import Counter
from operator import itemgetter
from typing import Any

from albcore.checking.view.figures import Figures
from albcore.reporting.frames import TABLES, Column, frame_of, require_choice
from albcore.studies.outcomes import Series, Study, Sweep
from albcore.studies.views.files import view_of
from albcore.studies.views.one_plan import PlanView


def study_frame(study: Study, rows: str, library: str) -> Any:
    if isinstance(study, Series):
        return _series_frame(study, rows, library)
    view = view_of(study)
    assert isinstance(view, PlanView)
    require_choice("rows", rows, view.records())
    types, records = view.records()[rows]
    columns = [Column[Any](name, kind, itemgetter(name)) for name, kind in types.items()]
    return frame_of(columns, records, library)


def _series_frame(study: Series, rows: str, library: str) -> Any:
    """A row for each point, or the rows of all their plans. Each kind starts with the columns that name the point."""
    require_choice("rows", rows, ["points", *TABLES])
    figures = [result._figures for result in study]
    keys: list[Column[int]] = [Column("point", int, lambda at: at + 1)]
    if isinstance(study, Sweep):
        keys.append(Column("cycle_time", float, lambda at: study[at].cycle_time))
        keys += [Column("demand", float, study.demands.__getitem__)] if study.demands else []
        keys += [Column("workplaces", int, study.workplaces.__getitem__)] if study.workplaces else []
    if rows == "points":
        return frame_of([*keys, *_point_columns(study, figures, keys)], range(len(study)), library)
    columns_of, rows_of = TABLES[rows]
    columns = [each.through(itemgetter(0)) for each in keys]
    columns += [each.through(itemgetter(1)) for each in columns_of(study.run.line)]
    return frame_of(columns, [(at, row) for at, each in enumerate(figures) for row in rows_of(each)], library)


def _point_columns(study: Series, figures: list[Figures], keys: list[Column[int]]) -> list[Column[int]]:
    def of_score(index: int, name: str, field: str) -> Column[int]:
        title = name if field == "value" else f"{name}_{field}"
        return Column(title, float, lambda at: getattr(study[at].objectives[index], field))

    def machines(at: int) -> list[str]:
        return [each.equipment.id for each in figures[at].purchases for _ in range(each.copies)]

    own: list[Column[int]] = [
        Column("status", str, lambda at: study[at].status),
        Column("stations", int, lambda at: len(figures[at].in_use) or None),
        Column("equipment", list, machines),
        Column("seconds", float, lambda at: study[at].seconds),
    ]
    if isinstance(study, Sweep) and study.simulations:
        outputs = [each and each.output for each in study.simulations]
        for name, field in {"output": "mean", "output_low": "low", "output_high": "high"}.items():
            own.append(Column(name, float, [getattr(each, field, None) for each in outputs].__getitem__))
    names = _objective_names(study, taken=[each.name for each in (*keys, *own)])
    scores = [of_score(index, name, field) for index, name in enumerate(names) for field in ("value", "bound", "gap")]
    return [own[0], *scores, *own[1:]]


def _objective_names(study: Study, taken: list[str]) -> list[str]:
    """The names of the run file, with the column behind `total`, and a number behind one that is taken."""
    seen, names = Counter(taken), []
    for objective in study.run.objectives:
        name = f"total_{getattr(objective, 'sum', '')}" if objective.use == "total" else objective.use
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return names
