"""The format of sewing lines whose workers share operations."""

from decimal import Decimal

import pytest

import albcore
from albcore_plugins.readers.garment import Garment

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
TEXT = """3 Number of operations
2 Number of workers
Standard production times
1.0 2.0 0.5
Production times: workers row and ops columns
1.5 2.5 0.25
0.75 4 0.5
"""


def read(path, **given):
    return albcore.read_run(path, plugins=[Garment], **given)


@pytest.mark.parametrize("saved", [TEXT, TEXT.replace("\n", " \r\n"), "\ufeff" + TEXT.replace("\n", "\n\n")])
def test_each_worker_has_a_row_and_the_operations_form_a_chain(tmp_path, saved):
    (tmp_path / "line.txt").write_bytes(saved.encode())
    with pytest.warns(albcore.Notice, match="states no batch"):
        run = read(tmp_path / "line.txt")
    line = run.line
    assert (line.stations, sorted(line.arcs)) == (2, [("1", "2"), ("2", "3")])
    assert {name: each.time for name, each in line.options_of("2").items()} == {"1": Decimal("2.5"), "2": 4}
    assert [each.use for each in run.layout] == ["shared_tasks"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT.removesuffix("0.75 4 0.5\n"), "announces 2 workers and has times for 1"),
        (TEXT.removesuffix(" 0.5\n"), "line 7: there are 2 times for 3 operations"),
        (TEXT.replace(" 4 ", " four "), "line 7: the time of operation 2 is 'four'"),
        (TEXT.replace("Standard production times\n", ""), "line 3: .* should be the title"),
        (TEXT[:43], "has times for 0"),
        (TEXT.replace("3 N", "0 N"), "does not start with its counts"),
    ],
)
def test_a_damaged_file_is_refused_with_its_place(tmp_path, text, words):
    (tmp_path / "line.txt").write_text(text)
    with pytest.raises(albcore.InputError, match=words):
        read(tmp_path / "line.txt")


def test_every_public_file_has_its_published_size(shared_data):
    for row in (shared_data / "garment" / "reference.csv").read_text().split()[1:]:
        name, _, tasks, workers, *_ = row.split(",")
        line = read(shared_data / "garment" / name).line
        assert (len(line.tasks), len(line.options)) == (int(tasks), int(tasks) * int(workers)), name
