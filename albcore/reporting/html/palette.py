"""How equipment is told apart in charts: by colour, by pattern and by a short key, so never by colour alone."""

from collections.abc import Iterable

import attrs

from albcore.errors import harmless
from albcore.model.words import width_of
from albcore.reporting.groupings import BLANK, OTHERS, Grouping

# Pairs of a strong colour and its tint. The first seven are Okabe and Ito's hues, which suit the common kinds of
# colour blindness.
COLOURS = (
    ("#0072b2", "#b9dcf2"),
    ("#c77f00", "#fbdfa3"),
    ("#00805d", "#b0e5d3"),
    ("#b0568a", "#f0cde1"),
    ("#c24f00", "#f8c9a8"),
    ("#4b5563", "#d5d9e0"),
    ("#8a8000", "#f3eea4"),
    ("#5b3fb5", "#cfc4f5"),
    ("#007f8f", "#8fe3ec"),
    ("#b3261e", "#f5a9a4"),
    ("#4c8a00", "#c3ec8e"),
    ("#6f4522", "#d9bfa5"),
    ("#1f3a93", "#9db4f0"),
    ("#9c1fa8", "#eba6f2"),
    ("#2f5233", "#a3c4a0"),
    ("#111827", "#f1f2f4"),
)
# Paths on a tile of 6 by 6, drawn white on the colour or, if light, in the colour on its tint. All differ in grey.
# The counts of colours and of patterns share no factor, so 304 kinds each get a pair of their own.
_PATHS = (
    "M-2 2L2 -2M0 6L6 0M4 8L8 4",
    "M0 3H6",
    "M2.2 3H3.8",
    "M-2 4L2 8M0 0L6 6M4 -2L8 2",
    "M3 0V6",
    "M0 0L6 6M0 6L6 0",
    "M0 3H6M3 0V6",
    "M0 4.5L3 1.5L6 4.5",
    "M1.5 0L4.5 3L1.5 6",
)
PATTERNS = (("", False), *((path, bool((at + turn) % 2)) for turn in (0, 1) for at, path in enumerate(_PATHS)))
_OF_VALUE = (("#00805d", "#a9e3bd"), ("#c77f00", "#fbe9a3"), ("#b3261e", "#f5a9a4"))
_RISING = (
    ("#9cc5e0", "#eef6fb"),
    ("#6aa6cf", "#d3e7f5"),
    ("#3d85b8", "#b2d5ee"),
    ("#17629b", "#8bbde3"),
    ("#083c66", "#63a4d8"),
)
_LONGEST_KEY = 7


@attrs.frozen
class Style:
    """The look of one kind of equipment. `pattern` is the id of its SVG pattern."""

    key: str
    colour: str
    tint: str
    pattern: str
    path: str = ""
    is_light: bool = False


def palette(equipment: Iterable[str]) -> dict[str | None, Style]:
    """A style for each id, and under None for tasks without equipment. Ids too long for a chart get numbers as keys."""
    ids = list(dict.fromkeys(equipment))
    are_short = all(width_of(harmless(name)) <= _LONGEST_KEY for name in ids)
    styles: dict[str | None, Style] = {None: Style("", *COLOURS[0], "pattern-none")}
    for index, name in enumerate(ids):
        key = harmless(name) if are_short else f"#{index + 1}"
        styles[name] = _style(key, index)
    return styles


def looks_of(grouping: Grouping) -> dict[str, Style]:
    """A style for each group. Value-added is green, necessary yellow and waste red, and rising numbers darken."""
    looks = {
        BLANK: Style("", "#c5ccd6", "#f4f6f9", "pattern-blank"),
        OTHERS: Style("", "#8b96a5", "#e3e6eb", "pattern-others"),
    }
    for index, name in enumerate(group.name for group in grouping.groups if group.name not in (BLANK, OTHERS)):
        if grouping.kind == "names":
            looks[name] = _style("", index)
        else:
            colours, pattern = (_OF_VALUE, PATTERNS[index]) if grouping.kind == "value" else (_RISING, PATTERNS[0])
            looks[name] = Style("", *colours[index], f"pattern-{grouping.kind}-{index}", *pattern)
    return looks


def _style(key: str, index: int) -> Style:
    return Style(key, *COLOURS[index % len(COLOURS)], f"pattern-{index}", *PATTERNS[index % len(PATTERNS)])
