"""What the sweeps of cycle times and of workplaces share, with the real output of their plans."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import attrs

from albcore.checking.result import Result
from albcore.model.words import amount, count, percent
from albcore.reporting.json_form import format_of, result_data
from albcore.solving.reasons.words import timed
from albcore.studies.outcomes import Sweep
from albcore.studies.sweep.points import point_name
from albcore.studies.views import plots
from albcore.studies.views.base import Cell, SeriesView, StudyTable
from albcore.studies.views.period import Period

_STATUS_WORDS = {
    "optimal": "proved optimal",
    "feasible": "with a plan that is not proved optimal",
    "infeasible": "proved infeasible",
    "unknown": "without a plan so far",
}
_MEETS = {True: "yes", False: "no", None: "too close to call"}


class SweepView(SeriesView):
    name = "sweep"
    study: Sweep

    def __init__(self, study: Sweep) -> None:
        super().__init__(study)
        self.period = Period.of(study.run)

    def label(self, index: int) -> str:
        """The point in a sentence."""
        raise NotImplementedError

    def price(self, index: int) -> tuple[Decimal, str]:
        """What the point's plan takes, as a number and in words."""
        raise NotImplementedError

    def remarks(self) -> list[str]:
        raise NotImplementedError

    def folders(self) -> list[str]:
        return [point_name(result.line) if result.plan else "" for result in self.study]

    def folders_without_plan(self) -> list[str]:
        return [point_name(result.line) for result in self.study if not result.plan]

    def data(self) -> dict[str, Any]:
        results = [result_data(result) for result in self.study]
        data = {"format": format_of(results), "results": results}
        for index, simulation in enumerate(self.study.simulations):
            results[index]["output"] = simulation and attrs.asdict(simulation.output)
            results[index]["meets_demand"] = self._meets(index)
        if self.study.simulations:
            data["cheapest"] = self._cheapest()
        return data | ({"failure": self.study.failure} if self.study.failure else {})

    def points_table(self, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> StudyTable:
        """These columns, then the real output and the status."""
        more_header = ["Real output", "Give or take"] if self.study.simulations else []
        needed = self.study.needed_cycle if self.study.simulations else None
        is_judged = needed is not None
        if needed is not None:
            more_header.append(f"Reaches {amount(self.period.at_cycle(needed))}")
        header = [*header, *more_header, "Status"]
        whole: list[list[Cell]] = [list(row) for row in rows]
        for index, simulation in enumerate(self.study.simulations):
            if simulation is None:
                whole[index] += [None, None, ""] if is_judged else [None, None]
                continue
            output = simulation.output
            whole[index] += [self.period.at_rate(output.mean), output.high / output.mean - 1]
            whole[index] += [_MEETS[self._meets(index)]] if is_judged else []
        for row, result in zip(whole, self.study, strict=True):
            row.append(standing(result))
        note = "The best line for each, in the order given."
        return StudyTable("The points", note, header, whole, self.folders(), self.units)

    def real_output_charts(self, price_title: str) -> list[plots.Plot]:
        marks = []
        for index, simulation in enumerate(self.study.simulations):
            if simulation is not None:
                output, (price, words) = self.period.at_rate(simulation.output.mean), self.price(index)
                hint = f"For {self.label(index)}: {words}, really {amount(output)} {self.period.words}"
                label = "cheapest that meets it" if index == self._cheapest() else ""
                marks.append(plots.Mark(output, price, self.study[index].status, label, hint))
        needed = self.study.needed_cycle
        limit = (self.period.at_cycle(needed), "demand") if needed else None
        return [plots.plot(f"Real output {self.period.words}", price_title, marks, limit=limit)] if marks else []

    def verdict(self) -> tuple[str, list[str]]:
        study, seen = self.study, Counter[str](result.status for result in self.study)
        parts = ", ".join(f"{seen[status]} {text}" for status, text in _STATUS_WORDS.items() if seen[status])
        sentences = [study.failure[0].upper() + study.failure[1:]] if study.failure else []
        if study.interrupted:
            sentences.append("Stopped by Ctrl-C.")
        sentences += [f"{count(len(study), 'point')}: {parts}.", *self.remarks(), *self._real_output()]
        if refuted := [result for result in study if result.reasons]:
            loosest = max(refuted, key=lambda result: result.line.cycle_time or result.line.stations or 0)
            line, reason = loosest.line, loosest.reasons[0]
            where = f"With {count(line.stations or 0, self.workplace)}"
            if line.cycle_time:
                where = f"At cycle time {timed(line, line.cycle_time)}"
            sentences.append(f"{where}: {reason.message} {reason.remedy}")
        is_settled = not seen["feasible"] and not seen["unknown"]
        return "feasible" if not is_settled else "optimal" if seen["optimal"] else "infeasible", sentences

    def _meets(self, index: int) -> bool | None:
        simulation, needed = self.study.simulations[index], self.study.needed_cycle
        return None if simulation is None or needed is None else simulation.meets(needed)

    def _cheapest(self) -> int | None:
        """The position of the cheapest point that surely meets the demand."""
        meeting = [index for index in range(len(self.study.simulations)) if self._meets(index)]
        return min(meeting, key=lambda index: self.price(index)[0], default=None)

    def _real_output(self) -> list[str]:
        study = self.study
        simulated = {index: each for index, each in enumerate(study.simulations) if each is not None}
        ignores_breakdowns = study[0]._figures.ignores_breakdowns
        if not simulated:
            remark = "The outputs are without breakdowns. Simulate each line for the real ones."
            return [remark] if ignores_breakdowns and any(result.plan for result in study) else []
        sentences = ["Only the real output counts the breakdowns."] if ignores_breakdowns else []
        sentences += self.period.efficiency_remarks()
        if not all(each.long_enough for each in simulated.values()):
            sentences.append("Some simulations were cut short, so their intervals may be too narrow.")
        if study.needed_cycle is None:
            return sentences
        demand = f"the demand of {amount(self.period.at_cycle(study.needed_cycle))} {self.period.words}"
        cheapest = self._cheapest()
        index = max(simulated, key=lambda at: simulated[at].output.mean) if cheapest is None else cheapest
        output = amount(self.period.at_rate(simulated[index].output.mean))
        if cheapest is None:
            remedy = "Sweep higher outputs, or give the simulation buffers."
            return [f"None of these lines is sure to meet {demand}. The best makes {output}. {remedy}", *sentences]
        found = f"that for {self.label(index)} ({self.price(index)[1]}). It makes {output}"
        return [f"The cheapest of these lines that really meets {demand} is {found}.", *sentences]


def standing(result: Result) -> str:
    if result.status == "feasible":
        gap = result.objectives[0].gap
        return f"within {percent(gap, up=True)}" if gap else "feasible"
    return "no plan yet" if result.status == "unknown" else result.status
