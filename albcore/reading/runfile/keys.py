"""A run file's keys. The file is data: nothing in it is ever run or imported."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import attrs

from albcore.errors import InputError, suggest
from albcore.extensions.filters import Filter
from albcore.extensions.readers import Sheet
from albcore.extensions.registry import Registry
from albcore.model.numbers import whole
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin
from albcore.model.run import Section, Settings, overridden
from albcore.model.station_names import checked_stations, count_and_names
from albcore.model.variants import as_fit
from albcore.reading.cells.units import require_unit
from albcore.reading.line.currency import checked_currency
from albcore.reading.line.cycle_time import Timing
from albcore.reading.line.variants import variants_of
from albcore.reading.sheets.columns import ROLES
from albcore.reading.sheets.tables import KINDS, Area, Spec, index_of

_P = TypeVar("_P", bound=Plugin)
_T = TypeVar("_T")
_PASSED_ON = ("simulation", "sequence", "instructions")
_SECTIONS = ("line", "filters", "layout", "constraints", "objectives", "solver", *_PASSED_ON)
_TIMING_KEYS = ("cycle_time", "demand", "available_time", "efficiency")
# Under [line] these hold for every table that does not set them itself.
_SHARED_KEYS = ("unit", "clock", "decimal", "struck", "hidden", "merged")
_READER_KEYS = ("reader", "encoding", "separator")
_LINE_KEYS = (
    *(*_TIMING_KEYS, "stations", "length", "currency", "variants", "variant_fit", "order"),
    *("file", "without", *KINDS, "ignore", *_SHARED_KEYS, *_READER_KEYS),
)
_TABLE_KEYS = (
    *("file", "sheet", "range", "shape", "header_row", "columns", "ignore", "skip_rows", "keep_rows", "zero", "matrix"),
    *("repeats", *_SHARED_KEYS, *_READER_KEYS),
)
_SOLVER_KEYS = tuple(field.name for field in attrs.fields(Settings))
_CHOICES = {
    "decimal": (".", ","),
    "shape": ("list", "staircase", "matrix", "options", "across"),
    "clock": ("h:mm", "m:ss"),
    "zero": ("time", "unable"),
    "matrix": ("row_before_column", "column_before_row"),
    "struck": ("read", "skip"),
    "hidden": ("read", "skip"),
    "merged": ("each", "shared"),
}
# A further column may well be called "frequency", which is near to "sequence".
_SPELLED_ROLES = [*(role for role in ROLES if role != "sequence"), "id"]
_ROLES_OF_SEVERAL = ("predecessors", "successors", "time", "options")


@attrs.frozen(kw_only=True)
class RunFile:
    """What a run file says. `file` is the one file for everything, and `tables` are those named by themselves.

    `ignore` holds sheets' names, and `without` plugins that a data file brings.
    """

    file: Spec | None = None
    tables: Mapping[str, Spec] = attrs.field(factory=dict)
    ignore: tuple[str, ...] = ()
    without: tuple[str, ...] = ()
    timing: Timing = attrs.field(factory=Timing)
    filters: tuple[Filter, ...] = ()
    layout: tuple[Layout, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    objectives: tuple[Objective, ...] = ()
    settings: Settings = attrs.field(factory=Settings)
    sections: Mapping[str, Any] = attrs.field(factory=dict)

    @property
    def specs(self) -> list[Spec]:
        return [*self.tables.values(), *([self.file] if self.file else [])]

    def without_ignored(self, sheets: Iterable[Sheet]) -> list[Sheet]:
        return [sheet for sheet in sheets if sheet.name not in self.ignore]


def run_file_of(data: Mapping[str, Any], path: Path, registry: Registry) -> RunFile:
    """What these keys say in a run file at this path. All their faults are reported at once."""
    reader = _Keys(path, registry)
    reader.refuse_unknown(data, _SECTIONS, "")
    line, solver = reader.section(data, "line"), reader.section(data, "solver")
    reader.refuse_unknown(line, _LINE_KEYS, "[line]")
    place = f"{path}: [line] "

    def checked(key: str, check: Callable[..., Any], default: Any, *more: Any) -> Any:
        return (reader.attempt(check, place, line[key], key, *more) if key in line else None) or default

    specs = {key: reader.attempt(reader.spec, "", key, line) for key in ("file", *KINDS) if key in line}
    if not {"file", "tasks", "options"} & set(line) and not reader.faults:
        reader.faults.append(f'{path} names no tasks. Under [line], write tasks = "tasks.csv" or file = "line.xlsx".')
    if "variant_fit" in line and "variants" not in line:
        reader.faults.append(f"{place}variant_fit needs variants. List them under [line.variants], or remove it.")
    variants = None
    if "variants" in line:
        variants = reader.attempt(variants_of, f"{path}: ", line["variants"], "[line.variants]")
    stations, station_names = checked("stations", count_and_names, (None, ()))
    found = RunFile(
        file=specs.pop("file", None),
        tables={kind: spec for kind, spec in specs.items() if spec},
        ignore=checked("ignore", _names, (), "sheet"),
        without=checked("without", _names, (), "rule"),
        timing=Timing(
            **{key: line.get(key) for key in _TIMING_KEYS},
            stations=stations,
            station_names=station_names,
            length=checked("length", checked_stations, None),
            currency=checked("currency", checked_currency, ""),
            variants=variants or (),
            variant_fit=reader.attempt(as_fit, place, line.get("variant_fit", "average")) or "average",
            order=checked("order", _one_of, "", ("rows", "any")),
            place=place,
        ),
        filters=reader.plugins(data, "filters", Filter),
        layout=reader.plugins(data, "layout", Layout),
        constraints=reader.plugins(data, "constraints", Constraint),
        objectives=reader.plugins(data, "objectives", Objective),
        settings=reader.settings(solver),
        sections={name: Section(name, reader.section(data, name), path) for name in _PASSED_ON if name in data},
    )
    if reader.faults:
        raise InputError(*dict.fromkeys(reader.faults))
    return found


@attrs.define
class _Keys:
    path: Path
    registry: Registry
    faults: list[str] = attrs.field(factory=list)

    def attempt(self, step: Callable[..., _T], place: str, /, *arguments: Any, **named: Any) -> _T | None:
        """The step's result. Its faults are kept, behind `place`."""
        try:
            return step(*arguments, **named)
        except InputError as error:
            self.faults += [f"{place}{fault}" for fault in error.faults]
            return None

    def section(self, data: Mapping[str, Any], name: str) -> Mapping[str, Any]:
        section = data.get(name, {})
        if isinstance(section, Mapping):
            return section
        self.faults.append(f"{self.path}: '{name}' is no table. Write [{name}] on a line, and its keys below.")
        return {}

    def refuse_unknown(self, keys: Iterable[str], known: Iterable[str], section: str) -> None:
        for key in keys:
            if key not in known:
                home = "[line]" if key in _LINE_KEYS else "[solver]" if key in _SOLVER_KEYS else ""
                hint = f"It belongs right below {home}." if home else suggest(key, known)
                where = f" in {section}" if section else ""
                self.faults.append(f"{self.path}: the key '{key}'{where} is unknown. {hint}")

    def settings(self, solver: Mapping[str, Any]) -> Settings:
        self.refuse_unknown(solver, _SOLVER_KEYS, "[solver]")
        given = {key: float(each) if isinstance(each, Decimal) else each for key, each in solver.items()}
        place = f"{self.path}: [solver] "
        good = {}
        for key in _SOLVER_KEYS:
            if key in given and self.attempt(Settings, place, **{key: given[key]}) is not None:
                good[key] = given[key]
        return self.attempt(overridden, place, Settings(), good) or Settings()

    def plugins(self, data: Mapping[str, Any], section: str, kind: type[_P]) -> tuple[_P, ...]:
        entries = data.get(section, [])
        if not isinstance(entries, list) or not all(isinstance(entry, Mapping) for entry in entries):
            remedy = f'Start each with [[{section}]], in double brackets, and use = "..." below it.'
            self.faults.append(f"{self.path}: '{section}' is no list of tables. {remedy}")
            return ()
        built = []
        for number, entry in enumerate(entries, 1):
            place, options = f"{self.path}: [[{section}]] number {number}", dict(entry)
            if "use" not in options:
                self.faults.append(f"{place} has no key 'use'. Add it. {suggest('', self.registry.classes(kind))}")
            else:
                built.append(
                    self.attempt(self.registry.build, "", kind, options.pop("use"), options, place, self.path.parent)
                )
        return tuple(each for each in built if each is not None)

    def spec(self, key: str, line: Mapping[str, Any]) -> Spec:
        """The table under a key of [line]: a file's name, or that table spelled out."""
        written = line[key] if isinstance(line[key], Mapping) else {"file": line[key]}
        place = f"{self.path}: [line.{key}]" if isinstance(line[key], Mapping) else f"{self.path}: [line]"
        whole_file = line.get("file") if isinstance(line.get("file"), Mapping) else {"file": line.get("file")}
        keys = {
            **{each: line[each] for each in (*_SHARED_KEYS, *_READER_KEYS) if each in line},
            **({} if "file" in written else whole_file or {}),
            **written,
        }
        if "reader" not in keys:
            self.refuse_unknown(written, _TABLE_KEYS, f"[line.{key}]")
        if not isinstance(keys.get("file"), str) or not keys["file"].strip():
            raise InputError(f'{place} {key} names no file. Write its path in quotes, as in "{key}.csv".')
        for name, choices in _CHOICES.items():
            _one_of(keys.get(name), f"{place} {name}", choices)
        keeps_all_rows = keys.get("keep_rows") == "all"
        if isinstance(keys.get("sheet", ""), bool) or not isinstance(keys.get("sheet", ""), str | int):
            raise InputError(f"{place} sheet is no name. Write the sheet's name in quotes.")
        if "repeats" in keys and key not in ("file", "tasks"):
            raise InputError(f"{place} repeats names a column of the tasks. Move it to [line.tasks].")
        own = [each for each in keys if each in _READER_KEYS or ("reader" in keys and each not in _TABLE_KEYS)]
        return Spec(
            kind="tasks" if key == "file" else key,
            # A run that was written on Windows also works elsewhere.
            file=self.path.parent / keys["file"].replace("\\", "/"),
            file_name=keys["file"],
            sheet=str(keys.get("sheet", "")),
            header_row=whole(keys["header_row"], f"{place} header_row", least=0) if "header_row" in keys else None,
            columns=_columns(keys.get("columns", {}), place),
            unit=require_unit(keys.get("unit", ""), f"{place} unit"),
            reader={each: keys[each] for each in own},
            ignore=_names(keys.get("ignore", []), f"{place} ignore", "column"),
            skip_rows=_row_numbers(keys.get("skip_rows", []), f"{place} skip_rows"),
            keep_rows=() if keeps_all_rows else _row_numbers(keys.get("keep_rows", []), f"{place} keep_rows"),
            keeps_all_rows=keeps_all_rows,
            repeats=str(keys.get("repeats", "")),
            range=_area(keys["range"], f"{place} range") if "range" in keys else None,
            **{name: keys.get(name, "") for name in _CHOICES},
        )


def _one_of(given: object, what: str, choices: Sequence[str]) -> str:
    if given is not None and given not in choices:
        *others, last = (f'"{each}"' for each in choices)
        raise InputError(f"{what} is '{given}'. Write {', '.join(others)} or {last}.")
    return str(given or "")


def _area(given: object, what: str) -> Area:
    text = str(given).upper().replace("$", "").replace(" ", "")
    if not (found := re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,7}):([A-Z]{1,3})([1-9][0-9]{0,7})", text)):
        raise InputError(f"{what} is '{given}'. Write its first and its last cell, as in \"B7:K48\".")
    top, bottom = sorted(map(int, found.group(2, 4)))
    left, right = sorted(map(index_of, found.group(1, 3)))
    return Area(top, left, bottom, right)


def _names(given: object, what: str, noun: str) -> tuple[str, ...]:
    names = given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'{what} is no list of names. Write each {noun} in quotes, as in ["Old"].')
    return tuple(map(str, names))


def _row_numbers(given: object, what: str) -> tuple[int, ...]:
    return tuple(whole(each, f"a row in {what}", least=1) for each in (given if isinstance(given, list) else [given]))


def _columns(given: object, place: str) -> dict[str, tuple[str, ...]]:
    """Roles and their headers. Any other key gives a further column the name by which rules know it."""
    if not isinstance(given, Mapping):
        raise InputError(f'{place} columns is no table. Write one such as {{ task = "Code", time = "TA" }}.')
    found = {}
    for role, value in given.items():
        if role not in ROLES and (near := difflib.get_close_matches(role.casefold(), _SPELLED_ROLES, 1, cutoff=0.75)):
            meant = "task" if near[0] == "id" else near[0]
            if not role.startswith(f"{meant}_"):
                raise InputError(f"{place} columns has the unknown key '{role}'. Did you mean '{meant}'?")
        names = value if isinstance(value, list) and role in _ROLES_OF_SEVERAL else [value]
        if not all(isinstance(name, str) for name in names):
            raise InputError(f"{place} columns: '{role}' is no header. Write the column's header in quotes.")
        found[role] = tuple(name for name in names if name.strip())
    return found
