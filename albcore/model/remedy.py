"""A way out of a conflict, as data."""

from collections.abc import Mapping
from typing import Any, Literal

import attrs

Part = Literal["line", "variants", "layout", "constraints"]


@attrs.frozen
class Remedy:
    """What a planner can do about a conflict, and the change to the run that stands for it.

    `part` names a table of the run file, or is None for advice such as "split the task". `index` counts the run's
    variants, layouts or constraints from 0. `keys` are set there, and a key with None is removed.
    An `index` without keys removes that entry, and a layout without an `index` is added.
    """

    words: str
    part: Part | None = None
    index: int | None = None
    keys: Mapping[str, Any] = attrs.field(factory=dict, hash=False)
