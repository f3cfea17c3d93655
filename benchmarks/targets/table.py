"""Each target beside its figure."""

import math
from collections.abc import Iterator, Mapping, Sequence

from benchmarks.case import Case, Record
from benchmarks.tables import markdown
from benchmarks.targets.suites import TARGETS
from benchmarks.targets.verdicts import Rows, Target


def report(cases: Mapping[str, Sequence[Case]], records: Sequence[Record]) -> str:
    setups = sorted({f"{each['machine']}, {each['workers']} workers for each solver" for each in records})
    rows = [row for suite, lines in cases.items() for row in _rows(suite, lines, records)]
    note = "A figure marked * holds only within the peer's own limit on stations, or its rounding."
    return "\n\n".join([*setups, markdown(rows), *[note] * any(row["Peer"].endswith("*") for row in rows)])


def _rows(name: str, cases: Sequence[Case], records: Sequence[Record]) -> Iterator[dict[str, str]]:
    """A target stays open until every line has been run with its own limit."""
    suite = TARGETS[name]
    found = {(each["solver"], each["case"]): each for each in records if each["suite"] == name}
    for group in dict.fromkeys(case.group for case in cases):
        limits = {case.name: case.limit for case in cases if case.group == group}
        solvers = (*suite.solvers, "")[:2]
        own, peers = ([found[key] for case in limits if (key := (solver, case)) in found] for solver in solvers)
        both = {each["case"] for each in own} & {each["case"] for each in peers}
        paired = [[each for each in rows if each["case"] in both] for rows in (own, peers)]
        for target in suite.targets:
            used = paired if target.is_relative else [own]
            figure = target.figure(*used) if used[0] else None
            is_whole = all(sum(each["limit"] == limits[each["case"]] for each in rows) == len(limits) for rows in used)
            yield {
                "Suite": name,
                "Lines": "" if group == name else group,
                "Run, albcore and peer": f"{len(own)} and {len(peers)} of {len(limits)}",
                "Target": target.text,
                "albcore": _shown(figure, target),
                "Peer": _peers_figure(target, peers),
                "Verdict": _verdict(target, figure if is_whole else None),
            }


def _peers_figure(target: Target, peers: Rows) -> str:
    if target.is_relative or not peers:
        return ""
    if all(each["status"] == "too large" for each in peers):
        return "too large"
    return _shown(target.figure(peers), target) + "*" * any(each["is_guessed"] for each in peers)


def _shown(figure: float | None, target: Target) -> str:
    return "" if figure is None else format(figure, target.form) if math.isfinite(figure) else "no plan"


def _verdict(target: Target, figure: float | None) -> str:
    if target.least is None and target.most is None:
        return ""
    return "open" if figure is None else "met" if target.is_met(figure) else "MISSED"
