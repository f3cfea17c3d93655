"""The page, as headless Chromium shows it."""

import shutil

import pytest

import albcore
from tests.reporting.examples import HOSTILE, dear_plan, hostile_result, large_result, small_result

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
_OVERFLOWING_LABELS = """() => [...document.querySelectorAll(".task text")].filter((text) => {
    const own = text.getBBox(), box = text.parentNode.querySelector(".box").getBBox();
    return own.width && own.x + own.width > box.width + 1;
}).map((text) => text.textContent)"""


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=chromium, args=_QUIET)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page. The test fails if the page logs anything or asks for another resource."""
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    path = tmp_path / "report.html"
    messages, requests = [], []
    page.on("console", lambda message: messages.append(message.text))
    page.on("pageerror", lambda error: messages.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def opened(html):
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield opened
    page.close()
    assert (messages, requests) == ([], [path.as_uri()])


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
