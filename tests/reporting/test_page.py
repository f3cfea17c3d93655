"""The page, as headless Chromium shows it."""

import attrs
import pytest

import albcore
from tests.reporting import layout_examples
from tests.reporting.examples import HOSTILE, dear_plan, hostile_result, large_result, small_result

_OVERFLOWING_LABELS = """() => [...document.querySelectorAll(".task text")].filter((text) => {
    const own = text.getBBox(), box = text.parentNode.querySelector(".box").getBBox();
    return own.width && own.x + own.width > box.width + 1;
}).map((text) => text.textContent)"""


def marked(page, selector):
    return page.eval_on_selector_all(selector, "shapes => shapes.map((shape) => Number(shape.dataset.task))")


def test_the_answer_comes_first(show):
    page = show(albcore.to_html(small_result(), dear_plan()))
    assert page.locator("#answer .value").all_inner_texts() == ["3,500.5", "2", "10", "77.5%", "9"]
    assert "Proved optimal" in page.locator("section").first.inner_text()
    assert "2,500.5 (41.7%)" in page.inner_text("#comparison table")
    assert page.locator("#compared-loads .task").count() == 4


def test_bars_are_in_proportion_to_times(show):
    page = show(albcore.to_html(small_result()))
    boxes = page.eval_on_selector_all(
        ".yamazumi :is(.box, .idle, .cycle, .axis)", "shapes => shapes.map((shape) => shape.getBoundingClientRect())"
    )
    *blocks, axis, cycle = boxes
    unit = (axis["y"] - cycle["y"]) / 10
    idle_then_tasks = [1, 6, 3, 3.5, 4.5, 2]
    assert [box["height"] / unit for box in blocks] == pytest.approx(idle_then_tasks, abs=0.01)
    assert [(axis["y"] - box["top"]) / unit for box in blocks] == pytest.approx([10, 6, 9, 10, 4.5, 6.5], abs=0.01)


@pytest.mark.parametrize("place", [".yamazumi", ".graph", ".sheets"])
def test_pointing_at_a_task_shows_it_and_marks_its_neighbours(show, place):
    page = show(albcore.to_html(small_result()))
    page.hover(f"{place} [data-task='2']")
    assert page.inner_text("#tooltip b") == "Task 3"
    assert page.locator("#tooltip dd").all_inner_texts() == ["2", "4.5", "fast", "2 (station 1)", "4 (station 2)"]
    assert marked(page, "[data-task].predecessor") == [1, 1, 1]
    assert marked(page, "[data-task].successor") == [3, 3, 3]
    assert page.locator(".arc.current").count() == 2
    page.hover("h1")
    assert page.is_hidden("#tooltip")
    assert not marked(page, "[data-task]:is(.current, .predecessor, .successor)")


def test_the_keyboard_points_too(show):
    page = show(albcore.to_html(small_result()))
    page.focus(".graph [data-task='0']")
    page.keyboard.press("Tab")
    assert page.inner_text("#tooltip b") == "Task 2"


def test_hostile_names_are_text(show):
    page = show(albcore.to_html(hostile_result()))
    assert page.locator(".sheets td:first-child b").all_inner_texts() == HOSTILE
    for position, text in enumerate(HOSTILE):
        page.focus(f".graph [data-task='{position}']")
        assert page.inner_text("#tooltip b") == f"Task {text}: {text}"
    assert page.evaluate("[window.hacked, document.images.length, document.scripts.length]") == [None, 0, 2]


def test_a_large_line_with_long_names_stays_within_its_boxes_on_screen_and_on_paper(show):
    page = show(albcore.to_html(large_result(250)))
    assert page.locator("#shopping tbody tr").count() == 110 + 1
    for media in ("screen", "print"):
        page.emulate_media(media=media)
        assert page.locator(".graph .task:visible").count() == 250
        assert page.evaluate(_OVERFLOWING_LABELS) == []
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_result_shows_itself_in_a_notebook(show):
    page = show(f"<!doctype html><meta charset=utf-8><h1>Notebook</h1>{hostile_result()._repr_html_()}")
    assert page.frame_locator("iframe").locator(".sheets td b").first.inner_text() == HOSTILE[0]
    assert page.locator("h1, script, style").count() == 1


def sizes(page, selector, side):
    return page.eval_on_selector_all(selector, f"all => all.map((each) => each.getBoundingClientRect().{side})")


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def fills(page, selector):
    return page.eval_on_selector_all(selector, "all => all.map((each) => each.getAttribute('fill'))")


def test_a_bar_shows_all_that_the_layouts_add_for_one_copy(show):
    page = show(albcore.to_html(layout_examples.one_operator()))
    axis, cycle = sizes(page, ".yamazumi :is(.axis, .cycle)", "y")
    unit = (axis - cycle) / 50
    parts = sizes(page, "[data-station='2'] :is(.box, .added)", "height")
    tasks_and_setups, margin = [16, 26, 4, 34, 4], 1.5 * (1.6**2 + 2.6**2 + 3.4**2) ** 0.5
    assert [2 * each / unit for each in parts] == pytest.approx([*tasks_and_setups, 3, 4.35, margin], abs=0.02)
    assert [each / unit for each in sizes(page, ".yamazumi .machine", "height")] == pytest.approx([39, 40], abs=0.02)
    assert texts(page, "[data-station='2'] > text") == ["91.35 ÷ 2 = 45.68", "2", "2 copies", "97.1% on time", "bench"]
    assert texts(page, "[data-station='1'] .task .time") == ["bench · 12 s", "bench · 8 s", "press · 14 s"]
    assert texts(page, ".sheets article:first-child td b") == ["A", "C", "B"]


def test_a_schedule_shows_who_waits_for_what(show):
    page = show(albcore.to_html(layout_examples.two_sided()))
    assert texts(page, ".yamazumi .caption") == ["left", "right", "left", "right", "right"]
    first = "[aria-label='Schedule of station 1']"
    (zero, _), (width, _) = (sizes(page, f"{first} .idle", side) for side in ("x", "width"))
    starts = [(x - zero) / width * 50 for x in sizes(page, f"{first} :is(.box, .waiting)", "x")]
    assert starts == pytest.approx([0, 12, 20, 26, 0, 12], abs=0.1)
    assert texts(page, ".gantt :has(> .waiting) title") == ["Waits for B: 6 s", "Waits for A: 12 s"]
    assert (page.locator(".gantt").count(), page.locator(".gantt .arc").count()) == (3, 2)
    right = page.locator(".sheets article", has_text="Station 1, right")
    assert right.locator("tr[data-task] .n").all_inner_texts() == ["12", "14", "26"]


def test_equipment_that_works_by_itself_has_a_row_of_its_own(show):
    page = show(albcore.to_html(layout_examples.cobot()))
    assert texts(page, ".gantt .who") == ["press", "worker", "cobot", "worker"]
    assert texts(page, ".gantt .extra title") == ["Waits for A: 12 s", "Needed for B: 14 s", "Waits for E: 8 s"]


def test_a_u_line_is_drawn_as_a_u(show):
    page = show(albcore.to_html(layout_examples.u_line()))
    assert (texts(page, ".leg.in b"), texts(page, ".leg.out b")) == (list("ACBDE"), list("GHF"))
    (bend,) = page.eval_on_selector_all(".bend", "all => all.map((each) => each.getBoundingClientRect())")
    assert max(sizes(page, ".leg.in li", "right")) < bend["left"] < bend["right"] < min(sizes(page, ".leg.out li", "x"))
    assert max(sizes(page, ".leg li", "bottom")) < bend["top"]
    assert texts(page, ".graph .number")[2:] == ["Station 3, in", "Station 2, out", "Station 1, out"]
    assert texts(page, ".sheets article:first-child td:nth-child(2)") == ["in", "in", "out", "out"]


@pytest.mark.parametrize("example", layout_examples.EXAMPLES)
def test_labels_stay_within_their_boxes_under_every_layout(show, example):
    result = example()
    page = show(albcore.to_html(result, result.plan))
    assert page.locator(".yamazumi [data-task]").count() >= len(result.line.tasks)
    assert page.evaluate(_OVERFLOWING_LABELS) == []


def test_the_reader_colours_the_chart_by_any_column(show):
    page = show(albcore.to_html(layout_examples.textbook(), colour_by="Side"))

    def alike():
        """For each of the tasks A to H, the first that has its colour."""
        found = fills(page, ".yamazumi .box")
        return "".join("ABCDEFGH"[found.index(fill)] for fill in found)

    assert alike() == "ABAAEBEB"
    page.select_option("#colouring", label="value")
    assert alike() == "ABCBBBAA"
    shown = [each.strip() for each in texts(page, "#loads .legend li:visible")]
    assert shown == ["Value-added 66.7%", "Necessary 27.4%", "Waste 5.9%", "Idle time"]
    page.select_option("#colouring", label="equipment")
    assert alike() == "ABAAAAGA"


def test_before_and_after_have_one_scale(show):
    """The compared plan has more stations than fit one row, and an overloaded one."""
    result = large_result(40)
    spread = (attrs.evolve(each, station=max(1, n - 9)) for n, each in enumerate(result.plan.assignments))
    page = show(albcore.to_html(result, albcore.Plan(spread)))
    before, after = (sizes(page, f".yamazumi [{key}] .box", "height") for key in ("data-twin", "data-task"))
    assert len(before) == 40
    assert before == pytest.approx(after, abs=0.02)


def test_a_long_graph_fits_and_zooms(show):
    page = show(albcore.to_html(large_result(115)))
    (frame,), (fitted,) = sizes(page, ".zoomable", "width"), sizes(page, ".zoomable .graph", "width")
    assert frame - 4 < fitted <= frame
    page.click("[data-zoom=in]")
    assert sizes(page, ".zoomable .graph", "width") == [pytest.approx(1.5 * fitted, abs=1)]
    page.dblclick(".zoomable", position={"x": 900, "y": 10})
    assert sizes(page, ".zoomable .frame", "width") == [pytest.approx(160, abs=1)] * 23
    assert page.evaluate("document.querySelector('.zoomable').scrollLeft") > 1000
    page.click("[data-zoom=fit]")
    assert sizes(page, ".zoomable .graph", "width") == [fitted]


def test_each_capped_measure_stands_against_its_cap(show):
    page = show(albcore.to_html(layout_examples.textbook()))
    axis, cap = sizes(page, "#caps :is(.axis, .cycle)", "y")
    assert [9 * each / (axis - cap) for each in sizes(page, "#caps rect", "height")] == pytest.approx(
        [7, 9, 3, 5], abs=0.02
    )
    assert texts(page, "#caps td")[1:3] == ["32,000 €", "40,000 €"]
