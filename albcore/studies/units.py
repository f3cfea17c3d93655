"""The units to build: from the line's shares, from a table of orders, or from a launch order that was saved."""

import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from albcore.errors import InputError, harmless, listed, suggest
from albcore.extensions.readers import Sheet
from albcore.model.numbers import true_value
from albcore.model.rules.rulebook import Rulebook
from albcore.reading.api import read_sheets
from albcore.reading.cells.values import clean, readings, text_of
from albcore.reading.limits import MOST_FILE_BYTES
from albcore.reading.sheets.files import first_bytes
from albcore.studies.sequencing.outcome import LaunchOrder, Unit
from albcore.studies.settings import MOST_UNITS

Orders: TypeAlias = LaunchOrder | str | os.PathLike[str] | Iterable[str | Unit | Iterable[str]]

_HEADERS = {
    "variant": ("variant", "model", "product", "type", "variante", "modell", "typ"),
    "options": ("options", "option", "optionen"),
    "id": ("unit", "order", "id", "serial", "vin", "job", "order no", "order id", "order number", "auftrag", "no"),
    "quantity": ("quantity", "qty", "units", "count", "amount", "pieces", "menge", "anzahl", "stück"),
}
_HEADER_WITHIN_ROWS = 50
_YES, _NO = {"1", "x", "y", "yes", "true", "ja", "j", "✓", "✔"}, {"", "0", "-", "n", "no", "false", "nein"}
_NO_OPTIONS = {"", "-", "none", "no options"}


@attrs.frozen
class Variety:
    """What a line's units can differ in: variants with their shares, or options with their rates.

    `option_of` has the option of each task that not all units need.
    """

    shares: Mapping[str, Fraction]
    rates: Mapping[str, Fraction]
    option_of: Mapping[str, str]

    @classmethod
    def of(cls, book: Rulebook) -> "Variety":
        word, rates, option_of = book.timing.take_rates, dict[str, Fraction](), {}
        if word is not None:
            for task, rate in word.rates.items():
                if rate < 1 or task in word.options:
                    option_of[task] = name = word.options.get(task, task)
                    if rates.setdefault(name, true_value(rate)) != true_value(rate):
                        raise InputError(
                            f"{book.line.task(task).place} has another take rate than the other tasks of the option "
                            f"'{name}'. Give them one rate, or options of their own."
                        )
        return cls({each.name: true_value(each.share) for each in book.line.variants}, rates, option_of)

    @property
    def names(self) -> list[str]:
        return [*self.shares, *self.rates]

    def require_some(self, what: str) -> None:
        if not self.names:
            raise InputError(
                f"{what} needs units that differ, and the line has neither variants nor take rates. "
                'Add [line.variants], or the layout use = "take_rates".'
            )

    def split(self, units: int, seed: int) -> list[Unit]:
        """Variants by largest remainder. Each option is on its share of the units, which the seed picks."""
        if self.shares:
            quotas = {name: units * share / sum(self.shares.values()) for name, share in self.shares.items()}
            counts = {name: int(quota) for name, quota in quotas.items()}
            for name in sorted(quotas, key=lambda name: counts[name] - quotas[name])[: units - sum(counts.values())]:
                counts[name] += 1
            return [Unit(name) for name, count in counts.items() for _ in range(count)]
        import numpy as np

        random = np.random.default_rng([seed, 1])
        has = {
            name: random.permutation(units) < int(units * rate + Fraction(1, 2)) for name, rate in self.rates.items()
        }
        return [Unit(options=tuple(name for name in has if has[name][unit])) for unit in range(units)]

    def read(self, orders: Orders) -> list[Unit]:
        """The units in their order, with the names as the line spells them."""
        is_file = isinstance(orders, str | os.PathLike)
        source = os.fspath(orders) if isinstance(orders, str | os.PathLike) else "the orders"
        if isinstance(orders, LaunchOrder):
            orders = orders.units
        elif is_file and source.casefold().endswith(".json"):
            orders = _saved_units(Path(source))
        elif hasattr(orders, "columns"):
            raise InputError("the orders are a data frame. Pass its column of variants or of options, or a file.")
        faults: list[str] = []
        if isinstance(orders, str | os.PathLike):
            rows = self._rows_in_file(Path(orders), faults)
        elif isinstance(orders, Iterable):
            rows = ((f"{source}, unit {number}", self._as_unit(each)) for number, each in enumerate(orders, 1))
        else:
            raise InputError(f"the orders are {orders!r}. Pass a file, or each unit's variant or options.")
        units = [self._spelled(unit, place, faults) for place, unit in islice(rows, MOST_UNITS + 1)]
        if faults:
            raise InputError(*dict.fromkeys(faults))
        if not 1 <= len(units) <= MOST_UNITS:
            number = f"more than {MOST_UNITS:,}" if units else "no"
            raise InputError(f"{source}: there are {number} units. List from 1 to {MOST_UNITS:,}, such as a day's.")
        return units

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {_key(name): name for name in self.names} | {name: name for name in self.names}

    def _known(self, name: str) -> str | None:
        return self._by_key.get(name) or self._by_key.get(_key(name))

    def _as_unit(self, given: Any) -> Unit:
        if isinstance(given, Unit):
            return given
        if isinstance(given, Iterable) and not isinstance(given, str):
            return Unit(options=tuple(map(str, given)))
        return Unit(str(given)) if self.shares else Unit(options=self._listed_options(str(given)))

    def _listed_options(self, text: str) -> tuple[str, ...]:
        if self._known(text):
            return (text,)
        return () if _key(text) in _NO_OPTIONS else tuple(filter(None, map(str.strip, re.split(r"[;,+|\n]", text))))

    def _spelled(self, unit: Unit, place: str, faults: list[str]) -> Unit:
        if self.shares and not unit.variant:
            faults.append(f"{place} has no variant. Write one of: {listed(self.names)}.")
        for kind, names, known in (("variant", [unit.variant], self.shares), ("option", unit.options, self.rates)):
            for name in names:
                if name and self._known(name) not in known:
                    faults.append(f"{place}: the line has no {kind} '{harmless(name)}'. {suggest(name, known)}")
        options = set(map(self._known, unit.options))
        return Unit(self._known(unit.variant or ""), tuple(name for name in self.rates if name in options), unit.id)

    def _rows_in_file(self, path: Path, faults: list[str]) -> Iterator[tuple[str, Unit]]:
        found = [(sheet, head) for sheet in read_sheets(path) if not sheet.hidden and (head := self._head(sheet))]
        if not found:
            remedy = "Head one 'variant'." if self.shares else "Head one 'options', or one by each option's name."
            raise InputError(f"{path}: no column has the units' {'variants' if self.shares else 'options'}. {remedy}")
        if len(found) > 1:
            names = listed([f"'{sheet.name}'" for sheet, _ in found])
            raise InputError(f"{path}: the sheets {names} all hold orders. Save one of them by itself.")
        sheet, (first, roles, marks) = found[0]
        where = f"{path}, sheet '{sheet.name}'" if sheet.name else str(path)
        if marks and "options" not in roles and (lacking := [name for name in self.rates if name not in marks]):
            raise InputError(f"{where} has no column for the option {listed(lacking)}. Add one, which may be blank.")
        for number, row in enumerate(sheet.rows[first:], first + 1):
            place, cells = f"{where}, row {number}", dict(enumerate(_texts(row)))
            if not any(cells.values()):
                continue
            if number - 1 in sheet.hidden_rows or any((number - 1, at) in sheet.struck for at in cells):
                faults.append(f"{place} is hidden or struck through. Show it plainly, or delete it.")
            value = {role: cells.get(at, "") for role, at in roles.items()}
            options = list(self._listed_options(value.get("options", "")))
            for name, at in marks.items():
                if (mark := _key(cells.get(at, ""))) in _YES:
                    options.append(name)
                elif mark not in _NO:
                    faults.append(f"{place}: '{name}' is '{harmless(cells[at])}'. Write 1 or x, or leave it blank.")
            if (quantity := _quantity(text := value.get("quantity", "1"))) is None:
                faults.append(f"{place}: the quantity is '{harmless(text)}'. Write a plain whole number, such as 1.")
            for _ in range(quantity or 0):
                yield place, Unit(value.get("variant"), tuple(options), value.get("id", ""))

    def _head(self, sheet: Sheet) -> tuple[int, dict[str, int], dict[str, int]] | None:
        """The first row of units, the column of each role, and that of each option that has one of its own."""
        top = [_texts(row) for row in sheet.rows[:_HEADER_WITHIN_ROWS]]
        wanted = "variant" if self.shares else "options"
        for index, cells in enumerate(top):
            keys = [_key(cell).rstrip(".") for cell in cells]
            marks = {name: at for at, cell in enumerate(cells) if (name := self._known(cell) or "") in self.rates}
            roles = {
                role: keys.index(found[0])
                for role in (wanted, "id", "quantity")
                if (found := [word for word in _HEADERS[role] if word in keys and not self._known(word)])
            }
            # Under any other header, or none, the variants are known by their names.
            below = enumerate(top[index + 1]) if index + 1 < len(top) else ()
            named = [at for at, cell in below if self._known(cell) in self.shares]
            own = [at for at, cell in enumerate(cells) if self._known(cell) in self.shares]
            if own and wanted not in roles:
                others = chain.from_iterable(row[: own[0]] + row[own[0] + 1 :] for row in top[index:])
                return None if any(others) else (index, {wanted: own[0]}, {})
            if named and wanted not in roles and sum(map(bool, cells)) >= sum(map(bool, top[index + 1])):
                roles[wanted] = named[0]
            if wanted in roles or marks:
                return index + 1, roles, marks
        return None


def _texts(row: Sequence[object]) -> list[str]:
    return [text_of(clean(cell)) for cell in row]


def _quantity(text: str) -> int | None:
    found = readings(text)
    if found.either is None or found.is_ambiguous or found.either < 0:
        return None
    number = min(found.either, Decimal(MOST_UNITS + 1))
    return int(number) if number == int(number) else None


def _key(text: str) -> str:
    return " ".join(text.replace("_", " ").casefold().split())


def _saved_units(path: Path) -> list[Unit]:
    first_bytes(path, MOST_FILE_BYTES)
    try:
        units = json.loads(path.read_bytes())["units"]
        return [
            Unit(str(each.get("variant") or ""), tuple(map(str, each.get("options", ()))), str(each.get("unit", "")))
            for each in units
        ]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} holds no launch order. Name a file that 'albcore sequence' wrote.") from None
