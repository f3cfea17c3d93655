"""Leaving out a table's totals, headings, spare rows and footer, and asking about the rows in doubt."""

from collections.abc import Container

from albcore.errors import listed
from albcore.reading.cells.values import shown, text_of
from albcore.reading.sheets.row_judge import Judge, Parts, Verdict, labels_in
from albcore.reading.sheets.tables import Column, Table, rows_in_words


def drop_other_rows(table: Table, parts: Parts, skipped: Container[int] = ()) -> None:
    """Drop the rows that hold no data, and ask about those in doubt. Those that the run has `skipped` need no word."""
    if table.spec.keeps_all_rows or not table.rows:
        return
    is_coded = parts.key and not any(" " in text_of(cell) for cell in set(parts.key.cells))
    if is_coded and all(row in parts.linked for row in table.rows):
        return
    judge = Judge(table, parts)
    verdicts = judge.verdicts()
    rows: dict[Verdict, dict[int, int]] = {"out": {}, "ask": {}, "no amount": {}, "data": {}}
    for at, verdict in enumerate(verdicts):
        if table.rows[at] not in skipped:
            rows[verdict][table.rows[at]] = at

    def named(found: dict[int, int]) -> str:
        return listed([f"row {row} ({shown(judge.caption(at))})" for row, at in found.items()])

    if rows["out"]:
        table.left_out(f"left out as a total, a heading, a note or a spare row: {named(rows['out'])}")
    if asked := list(rows["ask"]):
        it_is = "it is" if len(asked) == 1 else "they are"
        choices = [
            table.choice(f"{it_is} part of the {table.spec.kind}", keep_rows=asked),
            table.choice(f"{it_is} not, such as a total or a setting", skip_rows=asked),
        ]
        is_sum = all(map(judge.is_sum_of_others, rows["ask"].values()))
        is_sum = is_sum or (len(asked) > 1 and all(map(judge.sums_neighbours, rows["ask"].values())))
        doubt = "the sum of other rows" if is_sum else f"a total, a setting, or part of the {table.spec.kind}"
        table.ask(
            f"{named(rows['ask'])} may be {doubt}.", *choices[:: -1 if is_sum else 1], rows=asked, has_favourite=is_sum
        )
    if blank := list(rows["no amount"]):
        choice = table.choice(f"{rows_in_words(blank)} can be left out, as a heading or unused", skip_rows=blank)
        table.ask(f"there is no time in {named(rows['no amount'])}. Give each task one.", choice, rows=blank)
    for at in rows["data"].values():
        if parts.key and parts.key.cells[at] == "" and table.rows[at] in table.spec.keep_rows:
            parts.key.cells[at] = judge.names[at] or f"row {table.rows[at]}"
    table.keep([at for at, verdict in enumerate(verdicts) if verdict == "data"])


def rows_with(table: Table, key: Column, ids: Container[str]) -> set[int]:
    """The numbers of the rows whose key is among these ids."""
    return {row for row, label in zip(table.rows, labels_in(key.cells), strict=True) if label in ids}
