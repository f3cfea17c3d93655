"""A simulation, for people and for programs."""

import math
from collections import Counter
from decimal import Decimal
from functools import cached_property, partial
from typing import Any

import attrs

from albcore.checking.values import over_line
from albcore.model.breakdown import Appraisal
from albcore.model.numbers import EXACT, true_value
from albcore.model.rules.blame import blaming
from albcore.model.run import book_of
from albcore.model.units import SECONDS_IN
from albcore.model.words import amount, count, percent
from albcore.studies.simulation.outcome import BufferPlan, Simulation
from albcore.studies.views import plots
from albcore.studies.views.base import Cell, StudyTable, about
from albcore.studies.views.one_plan import FORMAT, Headline, PlanView, Records, titled
from albcore.studies.views.period import Period, duration

_MOST_BARS = 40
_SHARES = ("working", "down", "blocked", "starved", "bottleneck")


@attrs.frozen
class ShiftBar:
    """The shifts whose output is from `first` to `last`. `height` is a share of the highest bar's."""

    first: int
    last: int
    share: float
    height: float
    meets: bool


class SimulationView(PlanView):
    name = "simulate"
    kind = "Simulation"
    template = "simulation.html"
    study: Simulation

    def __init__(self, study: Simulation) -> None:
        super().__init__(study)
        self.period, self.is_paced = Period.of(study.run), study.buffers is None

    def data(self) -> dict[str, Any]:
        study, records = self.study, self.records()
        data: dict[str, Any] = {"format": FORMAT, "output": attrs.asdict(study.output)}
        data["meets_demand"] = study.meets(study.cycle_time) if self.line.cycle_time else None
        data |= {"bottleneck": study.bottleneck, "buffers": study.buffers, "stations": records["stations"][1]}
        if shift := study.shift:
            data["shift"] = {"length": shift.length, "demand": shift.demand, "chance": shift.chance}
            data["shift"] |= {"mean": shift.mean, "low": shift.quantile(0.05), "high": shift.quantile(0.95)}
            data["shift"] |= {"outputs": records["shifts"][1]}
        if placing := study.placing:
            data["placing"] = {"finished": placing.finished, "even": attrs.asdict(placing.even)}
            data["placing"] |= {"outputs": records["buffers"][1]}
        data |= {"units": study.units, "warm_up": study.warm_up, "batch": study.batch}
        return data | {"precise": study.precise, "long_enough": study.long_enough} | super().data()

    def records(self) -> dict[str, Records]:
        study = self.study
        stations = [attrs.asdict(each) | {"name": self.line.station_label(each.station)} for each in study.stations]
        outputs = sorted(study.shift.outputs.items()) if study.shift else []
        shifts = [{"output": output, "shifts": shifts} for output, shifts in outputs]
        buffers = [{"places": sum(each.buffers)} | attrs.asdict(each) for each in self._buffer_plans]
        return {
            "stations": ({"station": int, "name": str} | dict.fromkeys(_SHARES, float) | {"buffer": int}, stations),
            "shifts": ({"output": int, "shifts": int}, shifts),
            "buffers": ({"places": int, "output": float}, buffers),
        }

    @cached_property
    def shares(self) -> dict[str, str]:
        """The title of each share that the line has."""
        titles = {"working": "Working", "down": "Down"}
        return titles | ({"blocked": "Waiting"} if self.is_paced else {"blocked": "Blocked", "starved": "Starved"})

    def tables(self) -> list[StudyTable]:
        study = self.study
        header = ["Station", *self.shares.values(), "Holds the line up"]
        rows: list[list[Cell]] = []
        for each in study.stations:
            label = self.line.station_label(each.station) if self.line.station_names else each.station
            shares = [getattr(each, name) for name in (*self.shares, "bottleneck")]
            rows.append([label, *shares] if self.is_paced else [label, *shares, each.buffer])
        stations = StudyTable("The stations", "", header if self.is_paced else [*header, "Buffer after"], rows)
        rows = [
            [sum(each.buffers), self.period.at_rate(each.output), ", ".join(map(str, each.buffers))]
            for each in self._buffer_plans
        ]
        note = "Each smaller number drops the places that are missed least."
        header = ["Places", self.period.title, "In each gap"]
        return [stations, StudyTable("Output against buffer places", note, header, rows)]

    def blocks(self, width: int) -> list[list[str]]:
        stations, buffers = self.tables()
        return [stations.lines(width), titled(buffers, width)]

    def charts(self) -> list[plots.Plot]:
        marks = []
        for each in self._buffer_plans:
            places, output = sum(each.buffers), self.period.at_rate(each.output)
            hint = f"{count(places, 'place')}: {amount(output)} {self.period.words}"
            marks.append(plots.Mark(Decimal(places), output, "optimal", amount(output), hint))
        corners = [(mark.x, mark.y or Decimal(0)) for mark in marks]
        return [plots.plot("Buffer places", self.period.title, marks, corners, labels_left=True)] if marks else []

    def headlines(self) -> list[Headline]:
        study, period = self.study, self.period
        output = study.output
        low, mean, high = (amount(period.at_rate(each)) for each in (output.low, output.mean, output.high))
        interval = f"(95% sure: {low} to {high})" if low != high else ""
        planned = "Demand" if self.line.cycle_time else "Planned"
        share = next(each.bottleneck for each in study.stations if each.station == study.bottleneck)
        cause = f"holds the line up {percent(share)} of the time" if share else "is the busiest"
        found = [
            Headline(f"Real output {period.words}", mean, interval),
            Headline(f"{planned} {period.words}", amount(period.at_cycle(study.cycle_time))),
            Headline("Bottleneck", f"Station {self.line.station_label(study.bottleneck)}", cause),
        ]
        if shift := study.shift:
            spread = f"(9 in 10 shifts: {shift.quantile(0.05):,} to {shift.quantile(0.95):,})"
            found.append(Headline("Output of a shift", amount(about(shift.mean, 3)), spread))
            if shift.chance is not None:
                note = f"of {count(shift.count, 'shift')} made {shift.demand:,} or more"
                found.append(Headline("Shifts on target", percent(shift.chance), note))
        return [*found, *self._at_real_output()]

    def verdict(self) -> tuple[str, list[str]]:
        study = self.study
        meets, share = study.meets(study.cycle_time), study.output.mean * float(true_value(study.cycle_time))
        goal = "the demand" if self.line.cycle_time else "its planned output"
        sentences = ["Stopped by Ctrl-C."] if study.interrupted else []
        if meets is None:
            sentences.append(f"It is too close to call whether the line meets {goal}.")
        else:
            # A line that runs exactly at its pace may come out a rounding error below it.
            share = max(share, 1) if meets else share
            sentences.append(f"The line {'meets' if meets else 'misses'} {goal}: it makes {percent(share)} of it.")
        if meets is False and self.line.cycle_time:
            buffers = "" if study.placing else "Try more buffers, or a faster line. "
            sentences.append(f"{buffers}A sweep that simulates each line finds the cheapest line that really meets it.")
        if not study.long_enough:
            sentences.append("The run was cut short, so the interval may be too narrow. Allow more time.")
        elif not study.precise:
            sentences.append("The run ended before the interval was as narrow as was asked for. Allow more time.")
        sentences += [*self._placed(), *self._assumed(), *self.period.efficiency_remarks(), *self.origin_of_plan()]
        return {True: "optimal", False: "infeasible", None: "feasible"}[meets], sentences

    @property
    def shift_length(self) -> str:
        assert self.study.shift is not None
        return duration(self.study.shift.length, self.line.unit)

    def bars(self) -> list[ShiftBar]:
        """The shifts by their output. The demand starts a bar, so that none both meets and misses it."""
        shift, batch = self.study.shift, self.study.batch
        if shift is None:
            return []
        width = batch * math.ceil((max(shift.outputs) - min(shift.outputs) + batch) / batch / _MOST_BARS)
        origin = batch * math.ceil((shift.demand or 0) / batch)
        counts = Counter[int]()
        for output, shifts in shift.outputs.items():
            counts[(output - origin) // width] += shifts
        bars, top = [], max(counts.values())
        for index in range(min(counts), max(counts) + 1):
            first, meets = origin + index * width, index >= 0
            bars.append(
                ShiftBar(max(first, 0), first + width - batch, counts[index] / shift.count, counts[index] / top, meets)
            )
        return bars

    @property
    def _buffer_plans(self) -> list[BufferPlan]:
        study = self.study
        return [*study.placing.fewer, BufferPlan(study.buffers or (), study.output.mean)] if study.placing else []

    def _placed(self) -> list[str]:
        placing, buffers = self.study.placing, self.study.buffers
        if placing is None or buffers is None:
            return []
        gain = self.study.output.mean / placing.even.output - 1
        than = f"make {percent(gain)} more than an even spread"
        if buffers == placing.even.buffers:
            than = "are spread evenly, as nothing better was found"
        cut = [] if placing.finished else ["Their search was cut short."]
        return [
            f"These {count(sum(buffers), 'buffer place')} {than}.",
            *cut,
            f"To keep them, set the simulation's buffers to {list(buffers)}.",
        ]

    def _assumed(self) -> list[str]:
        study = self.study
        flow = "The line is paced: all units move on together." if self.is_paced else "The stations run freely."
        sentences = [flow]
        if study.batch > 1:
            sentences.append(f"Work moves in bundles of {study.batch}, and a buffer place holds one.")
        if study.causes:
            *some, last = study.causes
            causes = f"{', '.join(some)} and {last}" if some else last
            return [*sentences, f"{study.units:,} units were simulated after a warm-up, with {causes}."]
        remedy = "Set the simulation's variation of times (cv), or add the columns availability and mttr."
        return [*sentences, f"Nothing is left to chance, as no time varies and nothing breaks down. {remedy}"]

    def _at_real_output(self) -> list[Headline]:
        """The objectives' figures that depend on the output, such as the cost of a unit."""
        study, book = self.study, book_of(self.study.run)
        line = book.line
        if line.unit not in SECONDS_IN:
            return []
        hour = EXACT.divide(3600 * self.period.efficiency, SECONDS_IN[line.unit])
        planned = EXACT.divide(hour, study.cycle_time)
        outputs = planned, EXACT.multiply(hour, Decimal(study.output.mean)), planned / 2
        found = []
        for objective in study.run.objectives:
            appraisals = [Appraisal(study.plan, partial(over_line, book, study.plan), each) for each in outputs]
            with blaming(objective):
                figures = [list(objective.breakdown(line, each, None)) for each in appraisals]
            for before, after, at_half in zip(*figures, strict=False):
                if before.value != at_half.value:
                    note = f"(as planned: {amount(before.value, before.unit)})"
                    found.append(Headline(after.title, amount(after.value, after.unit), note))
        return found
