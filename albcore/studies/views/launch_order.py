"""A launch order, for people and for programs."""

import math
from collections import Counter
from decimal import ROUND_FLOOR
from functools import cached_property
from string import ascii_uppercase
from typing import Any

import attrs

from albcore.checking.view.lanes import place_name
from albcore.model.numbers import true_value
from albcore.model.plan import Place
from albcore.model.words import amount, brief, count, percent
from albcore.reporting import text
from albcore.reporting.html.palette import COLOURS
from albcore.studies.sequencing.outcome import Drift, LaunchOrder, SpacingRule
from albcore.studies.views.base import Cell, StudyTable
from albcore.studies.views.one_plan import FORMAT, Headline, PlanView, Records, titled

_MOST_UNITS_PRINTED = 60
_MOST_COLUMNS = 1000  # Of a chart. Each then shows the latest of several units.


@attrs.frozen
class Trace:
    """A workplace's chart, in a box that is `columns` wide and 100 high. The limit of its drift is at `limit`."""

    name: str
    overload: str
    columns: int
    limit: float
    drift_path: str
    overload_path: str


class LaunchOrderView(PlanView):
    name = "sequence"
    kind = "Launch order"
    template = "launch_order.html"
    study: LaunchOrder

    def data(self) -> dict[str, Any]:
        study, records = self.study, self.records()
        data: dict[str, Any] = {"format": FORMAT, "status": study.status}
        data |= {"overload": study.overload, "bound": study.bound, "gap": study.gap, "inherent": study.inherent}
        data |= {"random_overload": study.random_overload, "levelled_overload": study.levelled_overload}
        if study.given_overload is not None:
            data["given_overload"] = study.given_overload
        data |= {"drift": study.drift, "order": study.order, "units": records["units"][1]}
        data |= {"workplaces": records["workplaces"][1], "spacing": [attrs.asdict(rule) for rule in study.spacing]}
        return data | super().data()

    def records(self) -> dict[str, Records]:
        study = self.study
        types: dict[str, type] = {"position": int} | ({"unit": str} if self._has_ids else {})
        types |= {"variant": str} if self.line.variants else {"options": list}
        units = [
            {"position": position, "unit": unit.id, "variant": unit.variant, "options": unit.options}
            for position, unit in enumerate(study.units, 1)
        ]
        workplaces = [
            {"station": each.station, "name": self.line.station_label(each.station), "place": each.place}
            | {"overload": each.overload}
            for each in study.workplaces
        ]
        return {
            "units": (types, [{key: unit[key] for key in types} for unit in units]),
            "workplaces": ({"station": int, "name": str, "place": str, "overload": float}, workplaces),
        }

    def tables(self) -> list[StudyTable]:
        study = self.study
        header = ["Position", *(["Unit"] if self._has_ids else []), "Variant" if self.line.variants else "Options"]
        rows: list[list[Cell]] = [
            [position, *([unit.id] if self._has_ids else []), unit.variant or "; ".join(unit.options)]
            for position, unit in enumerate(study.units, 1)
        ]
        order = StudyTable("The order", "", header, rows)
        rows = [
            [_in_words(rule), rule.broken if rule.most else None, self._name(rule.station, rule.place)]
            for rule in study.spacing
        ]
        note = (
            "Rules of thumb for other days. Each keeps its tightest workplace within the drift, if the other units are "
            "average. The best order may break one, where the mix or another workplace calls for it."
        )
        spacing = StudyTable("Spacing rules", note, ["Rule", "Times broken", "Tightest at"], rows)
        rows = [
            [self._name(each.station, each.place), round(each.overload, 2), _overloaded(each)]
            for each in sorted(study.workplaces, key=lambda each: -each.overload)
            if each.overload
        ]
        header = [self.workplace.capitalize(), "Overload", "Units with help"]
        return [
            order,
            spacing,
            StudyTable("Where a helper is needed", "", header, rows, units={"Overload": self.line.unit}),
        ]

    def blocks(self, width: int) -> list[list[str]]:
        names = [f"{unit.id} ({unit.name})" if unit.id else unit.name for unit in self.study.units]
        order = ["The order:", *text.wrapped([f"{name}," for name in names[:_MOST_UNITS_PRINTED]], width)]
        order[-1] = order[-1].removesuffix(",")
        if len(names) > _MOST_UNITS_PRINTED:
            order.append(f"and {len(names) - _MOST_UNITS_PRINTED:,} more, which --json and --out list.")
        return [order, *(titled(table, width) for table in self.tables()[1:])]

    def headlines(self) -> list[Headline]:
        study, unit = self.study, self.line.unit
        found = [Headline("Overload", brief(study.overload, unit), f"in {count(len(study.units), 'unit')}")]
        others = {"Levelled order": study.levelled_overload, "Random order": study.random_overload}
        if study.given_overload is not None:
            others = {"Order as given": study.given_overload} | others
        found += [Headline(title, brief(overload, unit), "of overload") for title, overload in others.items()]
        drift = true_value(study.drift) * true_value(study.cycle_time)
        return [
            *found,
            Headline("Allowed drift", brief(drift, unit), f"past a cycle of {brief(study.cycle_time, unit)}"),
        ]

    def verdict(self) -> tuple[str, list[str]]:
        study, least = self.study, brief(self.study.bound, self.line.unit, ROUND_FLOOR)
        if not study.overload:
            sentences = ["No operator is ever overloaded in this order."]
        elif study.status == "optimal":
            sentences = [f"Proved optimal: no order can bring the overload below {least}."]
        else:
            opening = (
                "Stopped by Ctrl-C: this is the best order so far." if study.interrupted else "Not proved optimal."
            )
            room = f"so at most {percent(study.gap, up=True)} is left to save" if study.bound else ""
            bound = f"No order can bring the overload below {least}, {room}."
            sentences = [opening, bound if study.bound else "An order without any overload may exist."]
        if study.overload:
            sentences.append("Overload is the work that a helper must take over.")
        if study.inherent:
            part = "All of it" if study.inherent == study.overload else f"{brief(study.inherent, self.line.unit)} of it"
            sentences.append(
                f"{part} is from units that overrun the drift by themselves. To remove that, raise the drift, or "
                "design the line with an allowance no larger than the drift."
            )
        return study.status, [*sentences, *self.origin_of_plan()]

    @cached_property
    def kinds(self) -> dict[str, tuple[str, str, int]]:
        """For each name in the order its key, its tint and its count. Where they are many, a key would not help."""
        counts = Counter(self.study.order)
        if len(counts) > len(COLOURS):
            return {}
        initials = [name[0].upper() for name in counts]
        keys = initials if len(set(initials)) == len(initials) else list(ascii_uppercase)
        return {name: (keys[at], COLOURS[at][1], counts[name]) for at, name in enumerate(counts)}

    def traces(self) -> list[Trace]:
        """One for each workplace that ever falls behind, all on one scale."""
        late = [each for each in self.study.workplaces if max(each.behind) > 0]
        late.sort(key=lambda each: (-each.overload, -max(each.behind)))
        top = max((max(*each.behind, each.room) for each in late), default=0)
        return [self._trace(each, 100 / top) for each in late]

    def _trace(self, drift: Drift, scale: float) -> Trace:
        step = math.ceil(len(drift.behind) / _MOST_COLUMNS)
        heights = [max(drift.behind[at : at + step]) for at in range(0, len(drift.behind), step)]
        limit = 100 - drift.room * scale
        within = "".join(f"V{100 - min(height, drift.room) * scale:.0f}h1" for height in heights)
        beyond = "".join(
            f"M{at} {limit:.0f}V{min(100 - height * scale, limit - 3):.0f}h1V{limit:.0f}z"
            for at, height in enumerate(heights)
            if height > drift.room
        )
        overload = brief(drift.overload, self.line.unit) if drift.overload else ""
        return Trace(
            self._name(drift.station, drift.place), overload, len(heights), limit, f"M0 100{within}V100z", beyond
        )

    @cached_property
    def _has_ids(self) -> bool:
        return any(unit.id for unit in self.study.units)

    def _name(self, station: int, place: Place | None) -> str:
        name = f"station {self.line.station_label(station)}"
        return name if place is None else f"{name}, {place_name(place)}"


def _overloaded(drift: Drift) -> int:
    return sum(behind > drift.room for behind in drift.behind)


def _in_words(rule: SpacingRule) -> str:
    if not rule.most:
        return f"each {rule.name} needs help, however it is spaced"
    return f"at most {amount(rule.most)} {rule.name} in {amount(rule.of)}"
