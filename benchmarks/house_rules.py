"""Raw rules and a peak objective, as a company would write them, and a line for house rules."""

from collections.abc import Iterator
from decimal import Decimal
from random import Random

import attrs

import albcore
from albcore_plugins.rules import SameStationByType
from benchmarks.synthetic import synthetic_line

SUPPLIERS = "ABCD"
_PACES = [Decimal(each) for each in ("0.8", "0.9", "1", "1.1", "1.25")]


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
class RawSuppliers(albcore.Constraint):
    """The line's equipment comes from at most `max` suppliers, as `max_distinct` says in the vocabulary."""

    max: int

    def model(self, model: albcore.Model) -> None:
        names = dict.fromkeys(machine.text("supplier") for machine in model.line.equipment)
        is_chosen = {name: model.cp.new_bool_var(name) for name in names}
        for machine in model.line.equipment:
            for station in model.stations:
                model.cp.add_implication(model.holds(machine.id, station), is_chosen[machine.text("supplier")])
        model.cp.add(sum(is_chosen.values()) <= self.max)

    def check(self, line: albcore.Line, plan: albcore.Plan) -> Iterator[str]:
        names = {line.machine(machine).text("supplier") for station in plan.stations for machine in plan.kit(station)}
        if len(names) > self.max:
            yield f"the line has {len(names)} suppliers"


@attrs.frozen
class PeakStrain(albcore.Objective):
    """The highest strain at a station."""

    def goal(self, line: albcore.Line) -> albcore.Goal:
        return albcore.Peak(albcore.Measure.of_column(line, "strain"))


PLUGINS = (SpreadStrain, RawSuppliers, PeakStrain)


def house_run(seed: int, tasks: int) -> albcore.Run:
    """A catalogue line with every column that the rules read."""
    line, (tie,) = synthetic_line("catalog", tasks, seed)
    rng = Random(f"house-{seed}")

    def of_task() -> dict[str, object]:
        process = rng.choices(["weld", "paint", ""], [0.15, 0.15, 0.7])[0]
        return {
            "material": rng.choice(["steel", "alloy", "plastic", "glass"]),
            "process": process,
            "level": rng.randint(1, 3),
        }

    def of_machine() -> dict[str, object]:
        role = rng.choices(["gripper", "robot", ""], [0.3, 0.1, 0.6])[0]
        return {
            "supplier": rng.choice(SUPPLIERS),
            "role": role,
            "level": rng.randint(1, 3),
            "pace": rng.choice(_PACES),
        }

    line = attrs.evolve(
        line,
        tasks=[attrs.evolve(task, attributes=of_task()) for task in line.tasks],
        equipment=[attrs.evolve(machine, attributes=of_machine()) for machine in line.equipment],
    )
    return albcore.Run(line, [SameStationByType(str(tie["first"]), str(tie["then"]))])
