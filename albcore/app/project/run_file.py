"""A project's run file, as keys and as text. What an edit does not touch keeps its comments."""

import copy
import functools
import itertools
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any

import tomli
import tomlkit
from tomlkit.items import AoT, Table

from albcore.errors import InputError
from albcore.extensions.filters import Filter
from albcore.model.rules.base import Constraint, Layout, Objective, Plugin
from albcore.reading.runfile.syntax import toml_line

Keys = dict[str, Any]
RUN_FILE = "run.toml"
KIND_OF_SECTION: Mapping[str, type[Plugin]] = {
    "layout": Layout,
    "constraints": Constraint,
    "objectives": Objective,
    "filters": Filter,
}
PACE_KEYS = ("cycle_time", "demand", "available_time", "efficiency")


def keys_in(text: str) -> Keys:
    """The keys, which the caller may change."""
    return copy.deepcopy(_parsed(text))


def line_key(text: str, key: str) -> Any:
    return _parsed(text)["line"].get(key)


@functools.lru_cache(maxsize=16)
def _parsed(text: str) -> Keys:
    try:
        keys = tomli.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(f"{RUN_FILE} cannot be read: {str(error)[:200]}. Mend that file, or press Undo.") from None
    is_sound = isinstance(keys.setdefault("line", {}), dict) and all(
        isinstance(entries := keys.get(section, []), list) and all(isinstance(each, dict) for each in entries)
        for section in KIND_OF_SECTION
    )
    if not is_sound:
        raise InputError(f"{RUN_FILE} is no run file. 'albcore check' says why. Mend that file, or press Undo.")
    return keys


def text_of(keys: Mapping[str, Any], earlier: str = "") -> str:
    """The text for these keys. Each table that the `earlier` text has in the same way is taken from there."""
    kept = list(_tables_in(earlier))
    lines = earlier.splitlines(keepends=True)
    heading = "".join(itertools.takewhile(lambda line: line.startswith("#"), lines))
    plain = {key: value for key, value in keys.items() if not isinstance(value, Mapping | list)}
    parts = ["".join(f"{toml_line(key, value)}\n" for key, value in plain.items())]
    for section, value in keys.items():
        if section not in plain and value:
            for each in [[entry] for entry in value] if isinstance(value, list) else [value]:
                same = (text for known, text in kept if known == {section: each})
                parts.append(next(same, None) or table_text(section, each))
    return heading + "\n".join(part.strip("\n") + "\n" for part in parts if part)


def table_text(section: str, value: Any) -> str:
    """One table, or one entry of a list of tables. The tables of `[line]` get headings of their own."""
    name = toml_line(section, 0).removesuffix(" = 0")
    heading, keys = (f"[[{name}]]", value[0]) if isinstance(value, list) else (f"[{name}]", value)
    inner = {key: each for key, each in keys.items() if section == "line" and isinstance(each, Mapping)}
    lines = [heading, *(toml_line(key, each) for key, each in keys.items() if key not in inner)]
    for key, table in inner.items():
        lines += ["", f"[line.{toml_line(key, 0).removesuffix(' = 0')}]", *itertools.starmap(toml_line, table.items())]
    return "\n".join(lines) + "\n"


def _tables_in(text: str) -> Iterator[tuple[Keys, str]]:
    """Each table that stands under a heading of its own, with its text."""
    try:
        document = tomlkit.parse(text)
    except ValueError:  # It may be TOML 1.1, which only tomli reads.
        return
    for section, item in document.items():
        for each in [AoT([entry]) for entry in item] if isinstance(item, AoT) else [item]:
            if isinstance(each, Table | AoT) and (written := tomlkit.dumps({section: each}).lstrip()).startswith("["):
                yield tomli.loads(written, parse_float=Decimal), written


def with_texts(value: Any, change: Callable[[str], str]) -> Any:
    """The keys with every text changed, except the plugins' names."""
    if isinstance(value, Mapping):
        return {key: each if key == "use" else with_texts(each, change) for key, each in value.items()}
    if isinstance(value, list):
        return [with_texts(each, change) for each in value]
    return change(value) if isinstance(value, str) else value


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, Mapping | list):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from texts_in(each)
    elif isinstance(value, str):
        yield value


def typed(text: str) -> int | Decimal | str:
    """What a planner has typed: a plain number as a number, and anything else, such as "54 s", as text."""
    whole, mark, decimals = text.strip().replace(",", ".").partition(".")
    digits = whole.removeprefix("-") + decimals
    # "1,500" may be either of two numbers, which the reader says.
    is_ambiguous = "," in text and len(decimals) == 3 and whole != "0"
    if not (digits.isascii() and digits.isdigit()) or len(digits) > 30 or is_ambiguous:
        return text.strip()
    return Decimal(f"{whole}.{decimals}") if mark and decimals else int(whole)


def set_cycle_time(keys: Keys, cycle_time: object) -> None:
    """A cycle time replaces any demand. None leaves the pace open."""
    for key in PACE_KEYS:
        keys["line"].pop(key, None)
    if cycle_time is not None:
        keys["line"]["cycle_time"] = cycle_time
