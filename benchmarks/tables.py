"""Results as Markdown tables."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import fmean

from benchmarks.figures import AGAINST_A_CHECKOUT, known_met
from benchmarks.records import grouped
from benchmarks.suite import CHECKOUT, Case, Record, Suite, Target


def report(name: str, suite: Suite, cases: Sequence[Case], records: Sequence[Record], *, each: bool) -> str:
    """A summary of the suite's records, its targets and, with `each`, a row for every solve."""
    own = suite.solvers[0].name
    setups = sorted({f"{row['machine']}, {row['workers']} workers" for row in records})
    sources = sorted({row["source"] for row in records if row["solver"] == own})
    parts = [f"## {name}", "; ".join([*setups, *(f"source {each}" for each in sources)]), _summary(records, own)]
    if each:
        parts.append(markdown([solve_row(row) for row in sorted(records, key=lambda row: row["case"])]))
    parts.append(markdown(list(_target_rows(suite, cases, records))))
    if any(row["is_guessed"] for row in records):
        parts.append("Proofs and gaps marked * hold only within that model's own station bounds, or its rounding.")
    return "\n\n".join(filter(None, parts))


def _target_rows(suite: Suite, cases: Sequence[Case], records: Sequence[Record]) -> Iterator[dict[str, str]]:
    """A target stays open until every line has run with its own limit. Two checkouts compare on any lines."""
    found = {(each["solver"], each["case"]): each for each in records}
    solvers = {each["solver"] for each in records}
    for target in (*suite.targets, *AGAINST_A_CHECKOUT):
        if target.against == CHECKOUT and CHECKOUT not in solvers:
            continue
        names = [suite.solvers[0].name, *filter(None, [target.against])]
        groups = [target.group] if target.group else list(dict.fromkeys(case.group for case in cases))
        for group in [""] if target in AGAINST_A_CHECKOUT else groups:
            lines = [case for case in cases if group in ("", case.group)]
            run = [case for case in lines if all((name, case.name) in found for name in names)]
            rows = [[found[name, case.name] for case in run] for name in names]
            figure = target.figure(*rows) if run else None
            is_whole = len(run) == len(lines) and all(row["limit"] == row["own_limit"] for it in rows for row in it)
            if target.against == CHECKOUT:
                is_whole = all(mine["limit"] == theirs["limit"] for mine, theirs in zip(*rows, strict=True))
            yield {
                "Lines": group,
                "Run": f"{len(run)} of {len(lines)}",
                "Target": target.text,
                "Figure": "" if figure is None else format(figure, target.form) if math.isfinite(figure) else "none",
                "Verdict": _verdict(target, figure if is_whole else None),
            }


def _verdict(target: Target, figure: float | None) -> str:
    if target.least is None and target.most is None:
        return ""
    return "open" if figure is None else "met" if target.is_met(figure) else "MISSED"


def solve_row(record: Record) -> dict[str, str]:
    scores = [(record["value"], record["bound"]), *record["later"]]
    return {
        "Line": record["case"],
        "Solver": record["solver"],
        "Status": record["status"] + ("*" if record["is_guessed"] else ""),
        "Value": " then ".join(_figure(value, ",.12g") for value, _ in scores),
        "Bound": " then ".join(_figure(bound, ",.12g") for _, bound in scores),
        "Reference": _figure(record["reference"], ",.12g"),
        "First plan, s": _figure(record["trace"][0][0] if record["trace"] else None, ".1f"),
        "Best plan, s": _figure(record["trace"][-1][0] if record["trace"] else None, ".1f"),
        "Solve, s": _figure(record["seconds"], ".2f"),
        "Wall, s": _figure(record["wall"], ".1f"),
        "MB": _figure(record["memory_mb"], ","),
        **{name: _figure(figure, ",.6g") for name, figure in record["figures"].items()},
    }


def progress(record: Record) -> str:
    return ", ".join(f"{name.partition(',')[0]} {text}" for name, text in solve_row(record).items() if text)


def _summary(records: Sequence[Record], first: str) -> str:
    own = {row["case"]: row["value"] for row in records if row["solver"] == first}
    groups = sorted(grouped(records, "group", "solver").items(), key=lambda item: (len(item[0][0]), item[0]))
    return markdown([_summary_row(rows, {} if solver == first else own) for (_, solver), rows in groups])


def _summary_row(rows: Sequence[Record], own: Mapping[str, float | None]) -> dict[str, str]:
    """Ratios and gaps are over the lines on which there is a plan."""
    first, plans = rows[0], [row for row in rows if row["value"] is not None]
    ratios = [row["value"] / row["reference"] for row in plans if row["reference"]]
    against = [mine / row["value"] for row in plans if row["value"] and (mine := own.get(row["case"]))]
    mark = "*" if any(row["is_guessed"] for row in rows) else ""
    names = dict.fromkeys(name for row in rows for name in row["figures"])
    figures = {name: [row["figures"][name] for row in rows if name in row["figures"]] for name in names}
    traces = [row["trace"] for row in rows if row["trace"]]
    return {
        "Lines": first["group"],
        "Solver": first["solver"],
        "Limit, s": "/".join(f"{limit:g}" for limit in sorted({row["limit"] for row in rows})),
        "Plans": f"{len(plans)} of {len(rows)}",
        "Proved": f"{sum(row['status'] == 'optimal' for row in rows)}{mark}",
        "Sum of values": _figure(sum(row["value"] for row in plans) if plans else None, ",.12g"),
        "Reference met": _figure(known_met([row for row in plans if row["reference"]]) if ratios else None, "d"),
        "Mean / reference": _figure(_mean(ratios), ".4f"),
        "Worst / reference": _figure(max(ratios, default=None), ".4f"),
        "albcore / this": _figure(_mean(against), ".3f"),
        "Mean gap": _figure(_mean(_gap(row["value"], row["bound"]) for row in plans), ".1%") + (mark if plans else ""),
        "Next objective's gap": _figure(_mean(_gap(*row["later"][0]) for row in plans if row["later"]), ".1%"),
        "Slowest first plan, s": _figure(max((trace[0][0] for trace in traces), default=None), ".1f"),
        "Mean time to best, s": _figure(_mean(trace[-1][0] for trace in traces), ".1f"),
        "Solving in all, s": _figure(sum(row["seconds"] for row in rows), ",.1f"),
        "Longest wall, s": _figure(max(row["wall"] for row in rows), ".1f"),
        "Peak MB": _figure(max((row["memory_mb"] for row in rows if row["memory_mb"]), default=None), ","),
        **{f"Most {name}": _figure(max(it), ",.6g") for name, it in figures.items()},
    }


def _gap(value: float, bound: float | None) -> float:
    return (value - (bound or 0)) / value if value else 0.0


def _mean(numbers: Iterable[float]) -> float | None:
    found = list(numbers)
    return fmean(found) if found else None


def _figure(number: float | None, form: str) -> str:
    return "" if number is None else format(number, form)


def markdown(rows: Sequence[Mapping[str, str]]) -> str:
    """Columns that are empty throughout are left out."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    columns = [column for column in columns if any(row.get(column) for row in rows)]
    lines = [columns, ["---"] * len(columns), *([row.get(column, "") for column in columns] for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines) if rows else ""
