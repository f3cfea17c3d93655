"""A raw rule and a peak objective, as a company would write them."""

from collections.abc import Iterator

import attrs

import albcore


@attrs.frozen
class SpreadStrain(albcore.Constraint):
    """Two neighbouring stations have at most `max` of strain between them."""

    max: int

    def model(self, model: albcore.Model) -> None:
        strains = [(task.id, int(strain)) for task in model.line.tasks if (strain := task.number("strain"))]
        at = [sum(strain * model.at(task, station) for task, strain in strains) for station in model.stations]
        for here, following in zip(at, [*at[1:], 0], strict=True):
            model.cp.add(here + following <= self.max)

    def check(self, line: albcore.Line, plan: albcore.Plan) -> Iterator[str]:
        for station in plan.stations:
            pair = (*plan.stations[station], *plan.stations.get(station + 1, ()))
            strain = sum(line.task(each.task).number("strain") or 0 for each in pair)
            if strain > self.max:
                yield f"stations {station} and {station + 1} have a strain of {strain}"


@attrs.frozen
class PeakStrain(albcore.Objective):
    """The highest strain at a station."""

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.Peak(albcore.Measure.of_column(line, "strain"))


PLUGINS = (SpreadStrain, PeakStrain)
