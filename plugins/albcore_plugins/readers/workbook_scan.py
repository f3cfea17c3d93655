"""What a look into a workbook finds, before calamine reads it.

calamine returns a cell with an error, or a formula without a stored value, as blank, which would pass for "no
predecessors". It tells nothing of formats. It also allocates the whole rectangle around a sheet's values, and aborts
the process if that fails.
"""

import re
import struct
from pathlib import Path

import attrs

import albcore

MOST_CELLS = 50_000_000
Place = tuple[int, int]
Span = tuple[Place, Place]
UNCALCULATED = "#UNCALCULATED!"

# A rectangle of this many cells costs little, however few of them hold a value.
_SMALL_AREA = 2_000_000
_MOST_AREA_PER_VALUE = 8
# BIFF8: the BOF record of a worksheet, then a BOOLERR or a FORMULA record with an error as its value.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(...\x00)...\x01|\x06\x00..(...\x00)..\x02\x00.\x00\x00\x00\xff\xff", re.DOTALL
)


@attrs.frozen
class Findings:
    """What calamine leaves out of a sheet. Rows and columns count from 0.

    Where calamine is given the values packed side by side, `places` says where each belongs.
    """

    without_value: dict[Place, str] = attrs.field(factory=dict)
    merged: list[Span] = attrs.field(factory=list)
    hidden_rows: set[int] = attrs.field(factory=set)
    struck: set[Place] = attrs.field(factory=set)
    partly_struck: dict[Place, str] = attrs.field(factory=dict)
    units: dict[Place, str] = attrs.field(factory=dict)
    places: list[Place] = attrs.field(factory=list)


def fair_area(values: int) -> int:
    """The largest rectangle whose cost is in proportion to this many values."""
    return min(MOST_CELLS, max(_SMALL_AREA, _MOST_AREA_PER_VALUE * values))


def too_far(path: Path, sheet: str, height: int, width: int, limit: int) -> albcore.InputError:
    return albcore.InputError(
        f"{path}, sheet '{sheet}': values reach row {height:,} and column {width:,}, and the limit for so few values "
        f"is {limit:,} cells. Delete stray values far from the table (Ctrl+End finds them)."
    )


def scan_xls(data: bytes) -> list[Findings]:
    """The errors in each worksheet of an .xls file, in order, from the records that hold them."""
    findings = []
    for records in data.split(_XLS_SHEET)[1:]:
        cells = (struct.unpack("<HH", plain or formula) for plain, formula in _XLS_ERROR.findall(records))
        findings.append(Findings(dict.fromkeys(cells, "#ERROR!")))
    return findings
