"""How much is read. Each limit lies far above real use, and keeps a wrong file from filling the memory."""

from albcore.errors import InputError

MOST_FILE_BYTES = 200_000_000
MOST_RUN_FILE_BYTES = 10_000_000
MOST_CELLS = 50_000_000
MOST_TASKS = 100_000
MOST_EQUIPMENT = 10_000
MOST_OPTIONS = 3_000_000
MOST_PAIRS_TO_FILTER = 30_000_000
MOST_NUMBER_CHARACTERS = 100
MOST_ROWS_ABOVE_HEADER = 200


def require_at_most(count: int, limit: int, what: str, place: str) -> None:
    """Refuse a count that is past its limit."""
    if count > limit:
        prefix = f"{place}: " if place else ""
        raise InputError(f"{prefix}there are {count:,} {what}, and the limit is {limit:,}. Split or trim the input.")
