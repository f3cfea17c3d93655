"""Cost against time."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from benchmarks.records import grouped
from benchmarks.suite import Record

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
_PANELS_IN_A_ROW = 2
_HIGHEST_PERCENT = 60


def plot(records: Sequence[Record], path: Path) -> bool:
    """A panel for each group and a curve for each solve. Says whether there was any plan to draw."""
    records = [record for record in records if record["trace"]]
    best = {
        case: rows[0]["reference"] or min(row["value"] for row in rows) or 1
        for (case,), rows in grouped(records, "case").items()
    }
    groups = sorted(grouped(records, "group").items(), key=lambda item: (len(item[0][0]), item[0]))
    if not groups:
        return False
    across, down = min(_PANELS_IN_A_ROW, len(groups)), -(-len(groups) // _PANELS_IN_A_ROW)
    figure = Figure(figsize=(1 + 3.6 * across, 0.6 + 3 * down), layout="constrained")
    curves, colours = {}, dict(zip(sorted({record["solver"] for record in records}), cycle(_COLOURS)))
    for index, ((group,), rows) in enumerate(groups, 1):
        axes = figure.add_subplot(down, across, index, title=group, xscale="log")
        for row in rows:
            times = [seconds for seconds, _ in row["trace"]]
            percents = [100 * (value / best[row["case"]] - 1) for _, value in row["trace"]]
            (curves[row["solver"]],) = axes.step(
                [*times, row["wall"]],
                [*percents, percents[-1]],
                "-" if row["solver"] == "albcore" else "--",
                where="post",
                color=colours[row["solver"]],
                linewidth=1,
                marker=".",
                markevery=[-1],
            )
        axes.set_ylim(-15, _HIGHEST_PERCENT)
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(alpha=0.3)
    figure.supxlabel("seconds since the command started")
    figure.supylabel("% above the best known")
    figure.legend(list(curves.values()), list(curves), loc="outside upper center", ncols=len(curves), frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)
    return True
