"""The run file that a save writes: the input's own, with the flags, the board's cycle time and its pins."""

import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT

from albcore.app.pins import RULE, Pin
from albcore.app.source import Source
from albcore.errors import InputError
from albcore.model.numbers import Rounded, plain, true_value

_HEADING = "# Saved by the albcore editor. Each rule 'pin' is a pin of the board.\n"


def run_file_text(source: Source, cycle_time: Decimal | None, pins: Sequence[Pin], folder: Path) -> str:
    """The text for a file in `folder`. The comments of the input's run file are kept."""
    run, flags, path = source.run, source.flags, source.run.inputs[0]
    if source.run_file is None:
        document = tomlkit.document()
        document["line"] = {"file": path.name}
    else:
        try:
            document = tomlkit.parse(source.run_file.replace("\r\n", "\n").removeprefix(_HEADING))
        except ValueError as error:
            raise InputError(f"{path} cannot be copied: {error}. Write that line in plainer TOML.") from None
    if not source.is_upload:
        _lead_paths_from(folder, document, path.parent, {each.resolve() for each in run.inputs})
    line: Any = document["line"]
    if pace := cycle_time or (run.line.cycle_time if flags.cycle_time else None):
        for key in {"demand", "available_time", "efficiency"} & set(line):
            del line[key]
        # The reader finds a short fraction, such as a third, again in the digits of a float.
        is_fraction = isinstance(pace, Rounded)
        line["cycle_time"] = float(true_value(pace)) if is_fraction else tomlkit.value(plain(pace))
    if flags.stations:
        line["stations"] = flags.stations
    if source.has_default_objective and cycle_time and not run.line.cycle_time:
        # A cycle time would change the default.
        _set_entries(document, "objectives", [{"use": each.use} for each in run.objectives])
    stay_rules = any(rule.use == RULE for rule in run.constraints)
    rules = [each for each in document.get("constraints", []) if stay_rules or each["use"] != RULE]
    _set_entries(document, "constraints", [*rules, *(_entry(pin) for pin in pins)])
    if flags.settings:
        document.setdefault("solver", {}).update(flags.settings)
    return _HEADING + tomlkit.dumps(document)


def _entry(pin: Pin) -> dict[str, Any]:
    entry: dict[str, Any] = {"use": RULE} | pin.options
    if pin.equipment:
        table = entry["equipment"] = tomlkit.inline_table()
        table.update(dict(pin.equipment))
    return entry


def _set_entries(document: Any, section: str, entries: Sequence[Any]) -> None:
    document.pop(section, None)
    if entries:
        tables = [each if isinstance(each, tomlkit.items.Table) else tomlkit.item(dict(each)) for each in entries]
        document[section] = AoT(tables)


def _lead_paths_from(folder: Path, table: Any, home: Path, inputs: set[Path]) -> None:
    """Any plugin may have an option that names a file, so a text is a path if it leads to one of the run's inputs."""
    for key, value in list(table.items() if isinstance(table, dict) else enumerate(table)):
        if isinstance(value, dict | list):
            _lead_paths_from(folder, value, home, inputs)
        elif isinstance(value, str) and key != "use" and "\0" not in value:
            file = Path(os.path.realpath(home / value.replace("\\", "/")))
            if file in inputs:
                try:
                    table[key] = Path(os.path.relpath(file, folder.resolve())).as_posix()
                except ValueError:  # On Windows, no relative path leads to another drive.
                    table[key] = file.as_posix()
