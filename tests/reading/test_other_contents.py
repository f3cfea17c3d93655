"""Files that hold something else than a line never lead to one unasked. All data are synthetic."""

import pytest

from albcore.reading.survey import survey
from tests.reading.helpers import first_answered, line_of, refusal, settled, times, write

ROWS = "".join(f"{task} {time}\n" for task, time in enumerate((31, 12, 45, 27, 19), 1))


def answers(path):
    found = survey(path.parent / "run.toml", {"line": {"file": path.name, "order": "any"}})
    assert found.run is None
    return [answer for question in found.questions for answer in question.answers if answer.works]


@pytest.mark.parametrize(
    "content",
    [
        f"set P[1] := ;\nset P[2] := 1;\nset P[3] := 1, 2;\n\nparam d :=\n{ROWS};\n",
        "n = 3;\ntime = [31, 12, 45];\narcs = {<1,2>, <2,3>};\n",
        f"@cycleTime\n60\n\n@data\n{ROWS}\n@precs\n1 -> 3\n2 -> 3\n-1 -> -1\n",
    ],
)
def test_a_solvers_input_is_called_that(tmp_path, content):
    path = write(tmp_path, "line.dat", content)
    assert ("another program's input" in refusal(path), answers(path)) == (True, [])


@pytest.mark.parametrize("header", ["", "Önce,Sonra\n"])
def test_pairs_are_never_offered_as_times(tmp_path, header):
    path = write(tmp_path, "t.csv", f"{header}1,3\n2,3\n3,4\n3,5\n4,6\n5,6\n")
    assert ('precedence = "t.csv"' in refusal(path), answers(path)) == (True, [])


def test_lists_that_follow_each_other_in_one_column(tmp_path):
    path = write(
        tmp_path, "t.txt", "-\n1\n2\n2,3\nHem sleeve\nJoin shoulder\nSet collar\nPress\n1 .19\n2 .24\n3 .28\n4 .26\n"
    )
    assert ("side by side" in refusal(path), answers(path)) == (True, [])


@pytest.mark.parametrize("header", ["Orders,Due date,Process time", "Job,Customer,Time", "Order no,Qty,Time"])
def test_orders_are_tasks_only_if_the_run_says_so(tmp_path, header):
    path = write(tmp_path, "t.csv", f"{header}\nK1,900,31\nK2,700,12\nK3,950,45\nK4,700,27\n")
    assert "the rows are orders" in refusal(settled(tmp_path, refusal(path)))
    assert sum(times(first_answered(path)).values()) == 115


def test_tasks_with_precedence_may_have_due_dates(tmp_path):
    assert times(line_of(write(tmp_path, "t.csv", "task,time,due,predecessors\nA,5,9,\nB,6,20,A\n"))) == {
        "A": 5,
        "B": 6,
    }
