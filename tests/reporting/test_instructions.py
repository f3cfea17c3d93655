"""The operators' pages, as headless Chromium shows and prints them."""

import datetime
import re

import attrs
import pytest
from PIL import Image

import albcore
from albcore import Assignment, Line, Plan, Task
from albcore.cli.main import main
from albcore.model.run import Section
from albcore.reporting.instructions import settings
from albcore_plugins import rules
from tests.reporting import layout_examples, plant_examples
from tests.reporting.examples import HOSTILE, result_of
from tests.reporting.test_changes import renumbered, without_ben
from tests.support import plan_of

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def asking(result, folder=None, **keys):
    section = Section("instructions", keys, folder and folder / "run.toml")
    return albcore.to_instructions(attrs.evolve(result, run=attrs.evolve(result.run, instructions=section)))


def by_page(page, selector):
    script = f"all => all.map((each) => [...each.querySelectorAll('{selector}')].map((part) => part.innerText))"
    return page.eval_on_selector_all(".page", script)


def printed(page):
    """The width and the height of each sheet, in millimetres."""
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    return [tuple(round(float(points) / 72 * 25.4) for points in box) for box in boxes]


@pytest.fixture
def project(tmp_path):
    """Writes a run with these `[instructions]`, whose first task has this picture."""
    folder = tmp_path / "line"
    (folder / "photos").mkdir(parents=True)
    Image.new("RGB", (40, 30), "red").save(folder / "photos" / "pump.png")

    def written(picture="photos/pump.png", keys='columns = ["torque", "part"]\npicture = "photo"\nrevision = "B"'):
        (folder / "tasks.csv").write_text(
            f"task,name,time,predecessors,torque,part,photo\n10,Fit pump,7,,4.5 Nm,1.10,{picture}\n20,Clip,8,10,,007,\n"
        )
        (folder / "run.toml").write_text(f'[line]\ntasks = "tasks.csv"\ncycle_time = 10\n[instructions]\n{keys}\n')
        return folder / "run.toml"

    return written


def test_solve_writes_a_page_for_each_operator(project, tmp_path, show):
    assert main(["solve", str(project("photos\\pump.png")), "--out", str(tmp_path / "out")]) == 0
    page = show((tmp_path / "out" / "instructions.html").read_text(encoding="utf-8"))
    assert by_page(page, "tbody tr:first-child td") == [
        ["1", "Fit pump", "4.5 Nm", "1.10", "7"],
        ["1", "Clip", "", "007", "8"],
    ]
    assert by_page(page, "dd")[0][-2:] == ["B", datetime.date.today().isoformat()]
    assert page.evaluate("[...document.images].map((image) => image.naturalWidth)") == [40]
    assert printed(page) == [(210, 297)] * 2


def test_a_run_without_the_table_gets_no_such_file(tmp_path):
    assert "instructions.html" not in [path.name for path in albcore.write_reports(plant_examples.cell(), tmp_path)]


@pytest.mark.parametrize(
    ("picture", "keys", "words"),
    [
        ("photos/lost.png", None, "row 2: task 10: the picture 'photos/lost.png' is missing"),
        ("../other.png", None, "is outside the run file's folder"),
        ("{other}", None, "is outside the run file's folder"),
        ("link.png", None, "is outside the run file's folder"),
        ("run.toml", None, "cannot be read as an image"),
        ("cut.png", None, "cannot be read as an image"),
        (
            "",
            'columns = ["torqe"]',
            "[instructions]: 'columns' names 'torqe', which is no column of the tasks. Did you",
        ),
        ("", "columns = 3", "'columns' is no list"),
        ("", 'pictures = "photo"', "the key 'pictures' is unknown. Did you mean 'picture'?"),
    ],
)
def test_what_cannot_be_printed_is_refused_before_the_solve(project, tmp_path, capsys, picture, keys, words):
    other = tmp_path / "other.png"
    Image.effect_noise((60, 60), 50).save(other)
    path = project(picture.format(other=other), *filter(None, [keys]))
    path.with_name("cut.png").write_bytes(other.read_bytes()[:400])
    if picture == "link.png":
        path.with_name(picture).symlink_to(other)
    assert main(["solve", str(path), "--out", str(tmp_path / "out")]) == 2
    out, error = capsys.readouterr()
    assert (out, words in " ".join(error.split())) == ("", True), error


def test_a_camera_s_photo_is_scaled_and_stands_upright(tmp_path, show):
    turned = Image.Exif()
    turned[0x0112] = 6
    Image.effect_noise((2400, 1200), 50).save(tmp_path / "photo.jpg", exif=turned)
    line = Line([Task(1, 1, attributes={"photo": "photo.jpg"})], cycle_time=9)
    html = asking(result_of(line, plan_of(1)), tmp_path, picture="photo")
    assert len(html) < (tmp_path / "photo.jpg").stat().st_size / 2
    assert show(html).evaluate("[document.images[0].naturalWidth, document.images[0].naturalHeight]") == [600, 1200]


def test_a_picture_past_the_limit_is_refused(project, monkeypatch):
    monkeypatch.setattr(settings, "MOST_PICTURE_BYTES", 10)
    with pytest.raises(albcore.InputError, match="is larger than"):
        settings.instructions_of(albcore.read_run(project()))


def test_a_full_page_still_fits_one_sheet(tmp_path, show):
    Image.new("RGB", (400, 300), "blue").save(tmp_path / "part.png")
    columns = {"photo": "part.png", "key point": "Listen for the click, and then pull on the clip"}
    line = Line([Task(n, 1, name="Clip harness", attributes=columns) for n in range(15)], cycle_time=20)
    plan = Plan(Assignment(n, 1 + n // 14) for n in range(15))
    page = show(asking(result_of(line, plan), tmp_path, columns=["key point"], picture="photo"))
    assert (page.locator("img").count(), len(printed(page))) == (15, 2)


def test_text_stays_text(show):
    tasks = [Task(text, 1, name=text, attributes={"<b>note": text}) for text in HOSTILE]
    result = result_of(Line(tasks, cycle_time=99), Plan(Assignment(text, 1) for text in HOSTILE))
    page = show(asking(result, columns=["<b>note"], revision=HOSTILE[0]))
    assert by_page(page, ".what") == by_page(page, ".what + td") == [HOSTILE]
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 1]


def test_marks_after_a_rebalancing(show):
    """Task 3 goes to a new station, task 7 is new, and task 9 is gone."""
    today = Plan([*plan_of(1, 1, 2, 2, 2, 3).assignments, Assignment(9, 3)])
    page = show(asking(renumbered(today, plan_of(1, 1, 2, 3, 3, 4, 4))))
    assert by_page(page, ".history") == [[], ["New station"], ["Was station 2"], ["Was station 3"]]
    assert by_page(page, ".badge") == [[], ["From station 2 (now 3)"], [], ["New task"]]
    assert by_page(page, ".left li") == [[], [], ["Task 3 to station 2"], ["Task 9 is dropped from the line"]]


def test_with_people_the_marks_follow_the_person(show):
    page = show(asking(without_ben()))
    assert by_page(page, "h1") == [["Station 1: Di"], ["Station 2: Ana"], ["Station 3: Cy"]]
    assert by_page(page, ".history") == [["Joins the line"], ["Moves here from station 1"], []]
    assert by_page(page, ".badge") == [["From Ana"], [], []]
    assert by_page(page, ".left li") == [[], ["Task 1: Run collar to Di"], []]


def test_a_task_that_changes_sides_is_marked_on_both(show):
    now = layout_examples.several_operators()
    today = Plan(attrs.evolve(each, place=1) if each.task == "B" else each for each in now.plan.assignments)
    page = show(asking(result_of(now.run, now.plan, objectives=[rules.TaskMoves(today)])))
    assert by_page(page, ".badge")[:2] == [[], ["From station 1 operator 1"]]
    assert by_page(page, ".left b")[:2] == [["to station 1 operator 2"], []]


def test_each_member_of_a_crew_has_the_task_and_its_partner(show):
    page = show(asking(plant_examples.vehicle()))
    assert [steps[0] for steps in by_page(page, ".what")] == ["Lift screen", "Clip trim", "Lift screen", "Fit seat"]
    lee, _, ben, _ = by_page(page, ".remarks span:not(.muted)")
    assert lee == ["together with Ben", "30% of the units, 37.5 s each"]
    assert ben == ['together with Lee, "Jo"', "wait for task B"]


def test_each_copy_of_a_station_has_its_page(show):
    page = show(asking(layout_examples.one_operator()))
    assert by_page(page, ".history") == [[], ["Copy 1 of 2"], ["Copy 2 of 2"], []]


@pytest.mark.parametrize("render", [asking, albcore.to_html])
def test_the_work_combination_shows_manual_machine_and_walking_time_against_the_takt(show, render):
    """The mill starts at 30 s and runs 30 s, of which the last 10 fall into the next takt."""
    page = show(render(plant_examples.cell()))
    assert page.locator(".combination .total td").all_inner_texts() == [
        "Total",
        "30",
        "50",
        "12",
        "Takt 50 s, waiting 8 s",
    ]

    def seconds(kind):
        script = "all => all.map(({ style }) => [parseFloat(style.left) / 2, parseFloat(style.width) / 2])"
        return page.eval_on_selector_all(f".combination .{kind}", script)

    assert seconds("manual") == [[0, 10], [15, 15], [34, 5]]
    assert seconds("machine") == [[10, 20], [30, 20], [0, 10]]
    assert seconds("walk") == [[10, 5], [30, 4], [39, 3]]
