"""Variants in run files and tables."""

from decimal import Decimal

import attrs
import openpyxl
import pytest

import albcore

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")
VARIANTS = (
    '[line.variants]\nA = { time = "time_A", share = 300 }\nB = { time = "time_B", share = 100, allowance = "10%" }'
)
TASKS = "task,predecessors,time_A,time_B\n1,,8,4\n2,1,,12\n"
FACTORS = "equipment,cost,time_factor\nhand,1,1\njig,2,0.5\n"
OPTIONS = "task,equipment,time_A,time_B\n1,hand,8,4\n1,jig,4,2\n2,hand,0,12\n2,jig,0,6\n"
ON_EQUIPMENT = {("1", "hand"): (8, 4), ("1", "jig"): (4, 2), ("2", "hand"): (0, 12), ("2", "jig"): (0, 6)}


@pytest.fixture
def read(tmp_path):
    def line_of(variants=VARIANTS, **tables):
        for kind, text in tables.items():
            (tmp_path / f"{kind}.csv").write_text(text, encoding="utf-8")
        names = "".join(f'{kind} = "{kind}.csv"\n' for kind in tables)
        (tmp_path / "run.toml").write_text(f"[line]\ncycle_time = 10\n{names}{variants}\n")
        return albcore.read_line(tmp_path / "run.toml")

    return line_of


@pytest.mark.parametrize(
    "tasks",
    [
        TASKS,
        "task,predecessors,time,time_A,time_B\n1,,99,8,4\n2,1,99,0,12\n",
        "Task;Predecessors;Time_A (s);TIME_B (s)\n1;;8,0;4\n2;1;-;12\nTotal;;8;16\n",
        "task,predecessors,time_A,time_B\n1,,0:00:08,4 s\n2,1,0,0.2 min\n",
    ],
    ids=["plain", "beside a time", "as Excel saves it", "units"],
)
def test_the_time_is_the_weighted_average(read, tasks):
    line = read(tasks=tasks)
    assert [task.time for task in line.tasks] == [7, 3]
    assert line.variant_times == {("1", None): (8, 4), ("2", None): (0, 12)}
    assert [line.stretch(each) for each in line.variants] == [None, Decimal("1.1")]


@pytest.mark.parametrize(
    "tables",
    [
        {"tasks": TASKS, "equipment": FACTORS},
        {"tasks": TASKS, "equipment": FACTORS, "options": "task,equipment\n1,hand\n1,jig\n2,hand\n2,jig\n"},
        {"tasks": "task,predecessors\n1,\n2,1\n", "equipment": FACTORS, "options": OPTIONS},
        {"tasks": "task,predecessors,time\n1,,5\n2,1,5\n", "options": OPTIONS},
        {"tasks": TASKS, "equipment": FACTORS, "options": OPTIONS.replace("1,jig,4,2", "1,jig,,")},
        {"options": OPTIONS, "equipment": FACTORS},
    ],
    ids=["factors", "untimed options", "options", "no equipment table", "blank options", "options alone"],
)
def test_each_variant_has_its_time_on_each_equipment(read, tables):
    line = read(**tables)
    assert line.variant_times == ON_EQUIPMENT
    assert [option.time for option in line.options] == [7, Decimal("3.5"), 3, Decimal("1.5")]
    load = albcore.Measure.of_column(line, "time_B")
    assert (load.task, load.option) == ({}, {key: times[1] for key, times in ON_EQUIPMENT.items()})


def test_a_workbook_may_head_the_columns_with_the_products_names(tmp_path):
    workbook = openpyxl.Workbook()
    for title, text in (("Tasks", TASKS.replace("time_A,time_B", "Van,Car")), ("Equipment", FACTORS)):
        sheet = workbook.create_sheet(title)
        for row in text.splitlines():
            sheet.append(row.split(","))
    workbook.save(tmp_path / "line.xlsx")
    variants = '[line.variants]\nvan = { time = "Van" }\ncar = { time = "Car" }'
    (tmp_path / "run.toml").write_text(f'[line]\nfile = "line.xlsx"\n{variants}')
    assert albcore.read_line(tmp_path / "run.toml").variant_times == ON_EQUIPMENT


def test_headers_that_are_letters_name_no_column_of_another_table(read):
    tasks = TASKS.replace("time_", "")
    line = read(
        VARIANTS.replace("time_", ""), tasks=tasks, equipment=FACTORS, options="task,equipment\n1,jig\n2,hand\n"
    )
    assert line.variant_times == {("1", "jig"): (4, 2), ("2", "hand"): (0, 12)}


def test_an_estimate_applies_to_each_variant_but_not_to_a_skipped_task():
    @attrs.frozen
    class Handling(albcore.Filter):
        def time(self, task, equipment, time):
            return time + 1

    variants = [albcore.Variant("A", "a"), albcore.Variant("B", "b")]
    line = albcore.build_line([{"task": 1, "a": 4, "b": 0}], [("jig", 2)], filters=[Handling()], variants=variants)
    assert line.variant_times == {("1", "jig"): (5, 0)}


def test_a_hand_made_plan_gets_equipment_that_every_variant_fits(read):
    line = read(tasks="task,predecessors,time_A,time_B\n1,,4,12\n", equipment=FACTORS)
    checked = albcore.check(line, albcore.Plan([albcore.Assignment(1, 1)]))
    assert (checked.valid, checked.plan.equipment_of) == (True, {"1": "jig"})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tasks": TASKS.replace("time_B", "time_BB")}, "tasks.csv: there is no column 'time_B'.*Variant B"),
        ({"tasks": TASKS.replace("12", "slow")}, "row 3, column 'time_B': 'slow' is not a number"),
        ({"tasks": TASKS.replace("12", "-12")}, "is negative"),
        ({"options": "task,equipment,time\n1,hand,3\n2,hand,3\n"}, "the options have times of their own"),
        ({"options": OPTIONS + "1,hand,1,1\n"}, "listed twice"),
        ({"variants": VARIANTS.replace("share = 300", "shares = 300")}, r"\[line.variants\].*Did you mean 'share'"),
        ({"variants": VARIANTS.replace(", share = 300", "")}, "variant A has no share"),
        ({"variants": VARIANTS.replace('time = "time_A", ', "")}, "names no column of times"),
        ({"variants": VARIANTS.replace("300", '"many"')}, "not a number"),
        ({"variants": VARIANTS.replace("300", "true")}, "not a number"),
        ({"variants": f'{VARIANTS}\nvariant_fit = "every"'}, r"belongs right below \[line\]"),
        ({"variants": f'variant_fit = "all"\n{VARIANTS}'}, "run.toml: .*variant_fit is 'all'"),
        ({"variants": 'variant_fit = "every"'}, "needs variants"),
        ({"variants": 'variants = ["A"]'}, "lists no variants"),
    ],
)
def test_faults_name_their_place_and_remedy(read, options, words):
    with pytest.raises(albcore.InputError, match=words):
        read(**{"tasks": TASKS, **options})
