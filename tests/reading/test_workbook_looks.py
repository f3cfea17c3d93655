"""What a workbook shows, and its values do not."""

import zipfile
from pathlib import Path

import pytest
from openpyxl.styles import Font

from tests.reading.helpers import book_of, line_of, read, refusal, times, write

ROWS = [["Task", "Time", "Predecessors"], ["A", 10], ["B", 30, "A"], ["C", 20, "B"], ["D", 40, "C"]]


def saved(folder, book, keys=""):
    book.save(folder / "t.xlsx")
    return write(folder, "run.toml", f'[line]\nfile = "t.xlsx"\n{keys}')


def struck(sheet, row):
    for cell in sheet[row]:
        cell.font = Font(strike=True)


def hidden(sheet, row):
    sheet.row_dimensions[row].hidden = True


@pytest.mark.parametrize("mark", [struck, hidden])
def test_a_marked_row_is_asked_about(tmp_path, mark):
    book, key = book_of({"A": ROWS}), mark.__name__
    mark(book["A"], 3)
    message = refusal(saved(tmp_path, book))
    assert [word for word in ("row 3", f'{key} = "skip"', "3 tasks, 70 of work") if word not in message] == []
    assert read(saved(tmp_path, book, f'{key} = "read"'))[1] == ""
    line = line_of(saved(tmp_path, book, f'{key} = "skip"'))
    assert (times(line), set(line.arcs)) == ({"A": 10, "C": 20, "D": 40}, {("A", "C"), ("C", "D")})


def test_a_struck_row_gives_way_to_its_successor_with_the_same_id(tmp_path):
    book = book_of({"A": [*ROWS[:3], ["B", 25, "A"], *ROWS[3:]]})
    struck(book["A"], 3)
    line = line_of(saved(tmp_path, book, 'struck = "skip"'))
    assert (line.task("B").time, len(line.arcs)) == (25, 3)


def test_a_merged_time_counts_for_each_or_is_shared(tmp_path):
    book = book_of({"A": ROWS})
    book["A"].merge_cells("B3:B4")
    assert "merged over rows 3, 4" in refusal(saved(tmp_path, book))
    assert line_of(saved(tmp_path, book, 'merged = "each"')).task("C").time == 30
    assert times(line_of(saved(tmp_path, book, 'merged = "shared"'))) == {"A": 10, "B": 15, "C": 15, "D": 40}


@pytest.mark.parametrize(
    ("code", "unit"), [('0.0" sec"', "s"), (r"0\ \s", "s"), ('General "min"', "min"), ('0 "pcs"', ""), ("0.00", "")]
)
def test_a_unit_in_a_number_format(tmp_path, code, unit):
    book = book_of({"A": ROWS})
    for cell in book["A"]["B"][1:]:
        cell.number_format = code
    line = line_of(saved(tmp_path, book))
    assert (line.unit, line.task("B").time) == (unit, 30)


def test_formats_with_different_unknown_units_are_refused(tmp_path):
    book = book_of({"A": ROWS})
    for at, cell in enumerate(book["A"]["B"][1:]):
        cell.number_format = '0 "perc"' if at else '0 "mp"'
    assert "different units" in refusal(saved(tmp_path, book))


def test_the_same_in_an_ods_file(tmp_path):
    def cell(text, value=None, style=""):
        kind = 'office:value-type="string"' if value is None else f'office:value-type="float" office:value="{value}"'
        return f'<table:table-cell table:style-name="{style}" {kind}><text:p>{text}</text:p></table:table-cell>'

    rows = [
        ("visible", cell("Task") + cell("Time")),
        ("visible", cell("A") + cell("0.50 min", 0.5)),
        ("collapse", cell("B") + cell("20 s", 20)),
        ("visible", cell("C", style="x") + cell("10 s", 10, "x")),
    ]
    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text", "style")
    )
    content = (
        f'<office:document-content {spaces}><office:automatic-styles><style:style style:name="x">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style></office:automatic-styles>'
        '<office:body><office:spreadsheet><table:table table:name="A">'
        + "".join(f'<table:table-row table:visibility="{shown}">{cells}</table:table-row>' for shown, cells in rows)
        + "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    with (
        zipfile.ZipFile(Path(__file__).parent / "data" / "line.ods") as old,
        zipfile.ZipFile(tmp_path / "t.ods", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, content if name == "content.xml" else old.read(name))
    message = refusal(tmp_path / "t.ods")
    assert ("row 3 is hidden" in message, "row 4 is struck through" in message) == (True, True)
    line = line_of(write(tmp_path, "run.toml", '[line]\nfile = "t.ods"\nhidden = "read"\nstruck = "read"'))
    assert times(line) == {"A": 30, "B": 20, "C": 10}


def test_values_far_apart_keep_their_places(tmp_path):
    book = book_of({"A": [*ROWS, ["E", "soon", "D"]]})
    book["A"]["ALL48000"] = "x"
    assert "(cell B6)" in refusal(saved(tmp_path, book))
