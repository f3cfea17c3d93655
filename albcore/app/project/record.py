"""The record of a project's last import: how the file was read, and what that gave."""

import contextlib
import functools
import json
from typing import Any, get_args

from albcore.app.project.document import Document
from albcore.errors import Remark, RemarkKind

IMPORTED = "imported"
AS_READ = f"{IMPORTED}/as-read.json"
_EMPTY: dict[str, Any] = {"reading": "", "rules": "", "tables": {}, "remarks": []}


def record_of(document: Document) -> dict[str, Any]:
    """A record that is missing or damaged counts as that of an empty import. The caller must not change it."""
    return _parsed(document.data.get(AS_READ, b""))


def remarks_of(document: Document) -> tuple[Remark, ...]:
    """What the import left out or guessed."""
    return tuple(Remark(*each) for each in record_of(document)["remarks"])


@functools.lru_cache(maxsize=4)
def _parsed(content: bytes) -> dict[str, Any]:
    with contextlib.suppress(LookupError, ValueError, TypeError, AttributeError, RecursionError):
        record = json.loads(content)
        cells = (cell for rows in record["tables"].values() for row in rows for cell in row.values())
        is_sound = all(type(record[key]) is type(value) for key, value in _EMPTY.items())
        is_sound &= all(isinstance(cell, str) for cell in cells)
        if is_sound and all(kind in get_args(RemarkKind) and place + text for kind, place, text in record["remarks"]):
            return dict(record)
    return _EMPTY
