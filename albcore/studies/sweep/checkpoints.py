"""The finished points of a sweep on disk, each with a fingerprint of all that it depends on."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import Any, get_args

import attrs

from albcore.checking.checker import violations
from albcore.checking.result import Reason, Result, Score, Status
from albcore.errors import InputError, notify
from albcore.model.plan import Plan
from albcore.model.remedy import Remedy
from albcore.model.run import Run
from albcore.reading.plans.files import read_plan
from albcore.reporting.atomic_files import prepare_folder, write_atomically
from albcore.reporting.fingerprints import digest, fingerprint_of
from albcore.reporting.json_form import dumps, result_data
from albcore.reporting.output_folder import keep_aside
from albcore.studies.sweep.points import Point
from albcore.version import __version__

FOLDER = "saved"
STALE = "stale"
_UNREADABLE = (OSError, ValueError, LookupError, TypeError, ArithmeticError, RecursionError, InputError)


class SavedPoints:
    """One file for each point. Those of other inputs move to a folder of their own."""

    def __init__(self, folder: Path, run: Run, points: Iterable[str]) -> None:
        self.folder = folder / FOLDER
        names = {point: f"{point}.json" for point in points}
        self.paths = dict(zip(names, prepare_folder(self.folder, names.values(), run.inputs), strict=True))
        self.inputs, self.input_files = fingerprint_of(run), {path.resolve() for path in run.inputs}
        self.line = digest(attrs.evolve(run.line, cycle_time=None))
        self.blocked: set[Path] = set()
        self.stale = self.finished = 0
        for path in {*self.folder.glob("cycle-*.json"), *self.folder.glob("stations-*.json")} - set(
            self.paths.values()
        ):
            with suppress(*_UNREADABLE):
                if "fingerprint" in (data := _read(path)) and data.get("inputs") != self.inputs:
                    self._retire(path)

    def _fingerprint(self, point: Point) -> str:
        """The points of a sweep have one line, but for their cycle times and the equipment that they own."""
        book = point.book
        line = [self.line, point.name, point.cycle_time, book.line.cycle_time, book.line.equipment]
        return digest([__version__, line, book.rules, book.aims, book.layout])

    def save(self, point: Point, result: Result) -> None:
        """A point that cannot be saved is still part of the sweep."""
        marks = {"fingerprint": self._fingerprint(point), "inputs": self.inputs, "effort": digest(point.run.settings)}
        try:
            if (path := self.paths[point.name]) not in self.blocked:
                write_atomically(path, dumps(result_data(result) | marks) + "\n")
        except InputError as error:
            notify(str(error))

    def restore(self, point: Point) -> bool:
        """Give the point its saved result, and say whether it needs no more work.

        A result without a proof is only a start if the solver's settings have changed.
        """
        path = self.paths[point.name]
        try:
            data = _read(path)
            if data["fingerprint"] != self._fingerprint(point):
                self.stale += 1
                self._retire(path)
                return False
            result = _result(point, data, read_plan(path, point.run.line) if data["stations"] else None)
            is_same_effort = result.plan is not None and data["effort"] == digest(point.run.settings)
        except FileNotFoundError:
            return False
        except _UNREADABLE:
            self._keep_damaged(path)
            return False
        point.result = result
        is_finished = result.status in ("optimal", "infeasible") or is_same_effort
        self.finished += is_finished
        return is_finished

    def tell_what_was_restored(self) -> None:
        if self.stale:
            notify(f"the inputs have changed since {self.stale} of the points were saved, so those are solved again.")
        if self.finished:
            notify(f"resuming: {self.finished} of {len(self.paths)} points were finished by an earlier run.")

    def _retire(self, path: Path) -> None:
        with suppress(OSError):
            if path.resolve() not in self.input_files:
                (self.folder / STALE).mkdir(exist_ok=True)
                path.replace(self.folder / STALE / path.name)

    def _keep_damaged(self, path: Path) -> None:
        try:
            notify(f"{path} is damaged, so its point is solved again. It is kept as {keep_aside(path).name}.")
        except OSError as error:
            self.blocked.add(path)
            notify(f"{path} is damaged and cannot be moved ({error.strerror}), so its point is solved and not saved.")


def _read(path: Path) -> Any:
    return json.loads(path.read_bytes(), parse_float=Decimal, parse_int=Decimal)


def _result(point: Point, data: Mapping[str, Any], plan: Plan | None) -> Result:
    scores = tuple(Score(each["name"], each["value"], each["bound"]) for each in data["objectives"])
    if len(scores) != len(point.book.aims) or data["status"] not in get_args(Status):
        raise ValueError("this is no result of the run")
    if plan is not None:
        values = [score.value for score in point.scores(plan)] if not violations(point.book, plan) else None
        if values != [score.value for score in scores] or not all(
            each.gap is not None and 0 <= each.gap <= 1 for each in scores
        ):
            raise ValueError("the plan fails the checker")
    reasons = tuple(map(_reason, data.get("reasons", ())))
    return Result(data["status"], point.run, plan, scores, float(data["seconds"]), reasons)


def _reason(data: Mapping[str, Any]) -> Reason:
    remedies = (
        Remedy(each["words"], each["part"], None if each["index"] is None else int(each["index"]), each["keys"])
        for each in data.get("remedies", ())
    )
    return Reason(data["message"], data["remedy"], tuple(data["rules"]), tuple(data["tasks"]), tuple(remedies))
