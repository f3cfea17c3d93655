"""A claim that some columns have a role, and the weight of its evidence."""

from collections.abc import Mapping, Sequence

import attrs

from albcore.errors import listed
from albcore.reading.cells.values import Cell
from albcore.reading.runfile.named import NO_MENTIONS, Mentions
from albcore.reading.sheets.tables import Column


@attrs.frozen(eq=False)
class Claim:
    """`roles` are as `columns` in a run file. `meaning` completes "If ...".

    A claim with a `doubt` is never taken without asking, and `others` are then its alternatives. One with a
    `notice` is taken with that notice. `fit` is the share of the names in its cells that are among the ids.
    """

    roles: Mapping[str, Sequence[Column]]
    meaning: str = ""
    doubt: str = ""
    notice: str = ""
    others: Sequence["Claim"] = ()
    has_favourite: bool = True
    fit: float = 0.0

    @property
    def columns(self) -> list[Column]:
        return [column for columns in self.roles.values() for column in columns]


@attrs.frozen(kw_only=True)
class Context:
    """What the rest of the run says about a table.

    `references` are the cells in which other tables name its rows, and `mentions` the names that rules use.
    Without `needs_time`, the times may come from elsewhere, so only a header can claim a column for them. With
    `has_options` they do, and the header must be a plain one. Without `reads_time`, no column is looked for.
    """

    references: Sequence[Cell] = ()
    mentions: Mentions = NO_MENTIONS
    reads_time: bool = True
    needs_time: bool = True
    has_options: bool = False
    has_links: bool = False
    order: str = ""
    cycle_time: float | None = None

    def is_mentioned(self, column: Column) -> bool:
        return not {column.header.casefold(), column.heading.short.casefold()}.isdisjoint(self.mentions.names)


def labels(columns: Sequence[Column]) -> str:
    """Such as "'Manual' (C), 'Machine' (D)"."""
    return listed([f"{each.label} ({each.letter})" if each.header else each.letter for each in columns])
