"""The filters that ship."""

import albcore
from albcore_plugins.filters.capabilities import AtLeast, AtMost, OneOf
from albcore_plugins.filters.database import TimeFactor, Types

__all__ = ["AtLeast", "AtMost", "OneOf", "TimeFactor", "Types"]


@albcore.hookimpl
def albcore_filters() -> list[type[albcore.Filter]]:
    return [Types, TimeFactor, AtLeast, AtMost, OneOf]
