"""What the editor was opened on: the input, the plan and the command's flags."""

import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from albcore.app.board import Board
from albcore.app.pins import lifted
from albcore.checking.checker import assignment_faults
from albcore.errors import notify
from albcore.model.plan import Plan
from albcore.model.run import Run
from albcore.reading.plans.files import read_plan
from albcore.reading.runs import is_run_file
from albcore.reading.sheets.encodings import read_text
from albcore.solving.check import check
from albcore.solving.solve import compose


@attrs.frozen(kw_only=True)
class Flags:
    """The flags of `solve`. `settings` holds only those that were given."""

    cycle_time: str | None = None
    stations: int | None = None
    plugins: tuple[Path, ...] = ()
    settings: Mapping[str, Any] = attrs.field(factory=dict)
    compare: Path | None = None
    out: Path | None = None


@attrs.frozen(kw_only=True)
class Source:
    """`run` lacks the rules that became pins of the `start` board. `run_file` is the text that it was read from."""

    run: Run
    flags: Flags
    start: Board
    compare: Plan | None
    run_file: str | None
    has_default_objective: bool
    is_upload: bool
    files: tuple[Path, ...]
    key: str

    @classmethod
    def of(cls, read: Run, flags: Flags, plan_file: Path | None = None, *, is_upload: bool = False) -> "Source":
        run, start, path = compose(read, **flags.settings), Board(), read.inputs[0]
        compare = check(run, read_plan(flags.compare, run, plugins=flags.plugins)).plan if flags.compare else None
        if plan_file:
            run, start = lifted(run, _first_plan(run, plan_file, flags))
        # A changed input keeps its draft. A changed plan file is a new plan to work on.
        identity = (str(path.resolve()), plan_file and plan_file.read_bytes(), flags.cycle_time, flags.stations)
        return cls(
            run=run,
            flags=flags,
            start=start,
            compare=compare,
            run_file=read_text(path) if is_run_file(path) else None,
            has_default_objective=not read.objectives,
            is_upload=is_upload,
            files=(*run.inputs, *flags.plugins, *filter(None, [plan_file, flags.compare])),
            key=hashlib.sha256(ascii(identity).encode()).hexdigest()[:24],
        )


def _first_plan(run: Run, path: Path, flags: Flags) -> Plan:
    """The plan as `check` completes it. A task that it cannot place is left for the planner to place."""
    plan = check(run, read_plan(path, run, plugins=flags.plugins)).plan
    for fault in assignment_faults(run.line, plan):
        notify(f"{path}: {fault.message}.")
    return suited(run, Board(plan)).plan


def suited(run: Run, board: Board) -> Board:
    """The board without the tasks that the line lacks, or cannot do on their equipment."""
    line = run.line
    known = {task.id for task in line.tasks}
    return board.without(lambda each: each.task not in known or each.equipment not in line.options_of(each.task))
