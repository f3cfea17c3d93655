"""A mixed-model plan as each variant sees it."""

from decimal import Decimal
from fractions import Fraction

import attrs

from albcore.checking.result import Station
from albcore.checking.view.figures import Figures
from albcore.model.numbers import rounded_down, shown, true_value
from albcore.model.variants import Variant, whole_shares
from albcore.model.words import amount, brief, percent


@attrs.frozen
class VariantLoads:
    """The stations with one variant's times, without the tasks that it skips. `limit` is the most for its load."""

    variant: Variant
    share: float
    limit: Decimal | None
    stations: tuple[Station, ...]
    unit: str

    @property
    def highest_load(self) -> Decimal:
        """That of one copy, where a station has several."""
        return shown(max((true_value(each.load) / (each.copies or 1) for each in self.stations), default=Fraction(0)))

    @property
    def note(self) -> str:
        limit = "only the average is limited" if self.limit is None else f"limit {amount(self.limit, self.unit)}"
        return f"{percent(self.share)} of demand, highest load {brief(self.highest_load, self.unit)}, {limit}"


def by_variant(figures: Figures) -> list[VariantLoads]:
    line = figures.line
    shares = whole_shares(line.variants) if line.variants else []

    def seen_by(index: int, station: Station) -> Station:
        if not station.tasks:
            return station
        steps = tuple(
            attrs.evolve(step, time=line.variant_times[step.task, step.equipment][index], unattended=None)
            for step in station.steps
        )
        load = station.variant_loads[index]
        bare = sum(map(true_value, [station.overhead or 0, station.setup or 0, *(step.time for step in steps)]))
        return attrs.evolve(
            station,
            load=load,
            tasks=tuple(
                attrs.evolve(each, time=step.time) for each, step in zip(station.tasks, steps, strict=True) if step.time
            ),
            allowance=None if station.allowance is None else shown(true_value(load) - bare),
            steps=steps,
            workplaces=(attrs.evolve(station.workplaces[0], load=load, steps=steps),),
        )

    found = []
    for index, variant in enumerate(line.variants):
        stretch = line.stretch(variant)
        limit = None if stretch is None else rounded_down(Fraction(figures.cycle_time) * Fraction(stretch))
        stations = tuple(seen_by(index, station) for station in figures.stations)
        found.append(VariantLoads(variant, shares[index] / sum(shares), limit, stations, line.unit))
    return found
