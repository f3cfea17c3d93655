"""Whether all controls of the application's screens can be seen in the window and reached by keyboard."""

from collections.abc import Iterator
from typing import Any

# The grid and the graph count as one control each, since the arrow keys and the pickers lead on from there.
_SURVEY = """() => {
    const scope = document.querySelector(".q-dialog, dialog[open]") ?? document.body;
    const all = scope.querySelectorAll("button, a[href], input, select, [role=checkbox], [role=application], .grid");
    const isShown = (each) => each.checkVisibility({ visibilityProperty: true, opacityProperty: true });
    const isPart = (each) => each.parentElement.closest(".grid, [role=application], [role=checkbox], button");
    const controls = [...all].filter((each) => isShown(each) && !isPart(each) && !each.matches(":disabled, .disabled"));
    const name = (each) => each.ariaLabel || each.innerText.trim() || each.className;
    const isCut = (each) => {
        let { left, right, top, bottom } = each.getBoundingClientRect();
        for (let parent = each.parentElement; parent; parent = parent.parentElement) {
            const [box, style] = [parent.getBoundingClientRect(), getComputedStyle(parent)];
            if (style.overflowX !== "visible" && parent !== document.body) {
                if (left < box.left - 1 || right > box.right + 1) return true;
                if (style.overflowY !== "hidden") ({ top, bottom } = box);
                else if (top < box.top - 1 || bottom > box.bottom + 1) return true;
            }
        }
        return left < -1 || right > innerWidth + 1 || top < -1 || bottom > innerHeight + 1;
    };
    const left = new Set(controls);
    addEventListener("focusin", ({ target }) => left.forEach((each) => each.contains(target) && left.delete(each)));
    window.unreached = () => [...left].filter((each) => each.isConnected).map(name);
    return { count: controls.length, cut: controls.filter(isCut).map(name) };
}"""
_MOST_ROUNDS = 8


def tour(page: Any) -> Iterator[str]:
    """Goes to each page of an open project's screens, and gives its name there."""
    tabs = page.get_by_role("navigation").get_by_role("button")
    for screen in tabs.all_inner_texts():
        tabs.filter(has_text=screen).first.click()
        page.locator("[aria-current=page]", has_text=screen).wait_for()
        pages = page.locator(".subtabs [aria-pressed]")
        for name in pages.all_inner_texts() or [""]:
            if name:
                pages.filter(has_text=name).first.click()
                page.locator("[aria-pressed=true]", has_text=name).wait_for()
            if page.locator("#board").count():
                page.frame_locator("#board").locator("#cards div").first.wait_for()
            page.wait_for_function("[...document.querySelectorAll('.grid')].every((each) => each.children.length)")
            yield f"{screen}: {name}" if name else screen


def faults_of(page: Any) -> list[str]:
    """The controls that are cut off, and those that the Tab key does not reach. A report in a frame is left out."""
    frames = [each for each in page.frames if "/files/" not in each.url]
    surveys = [frame.evaluate(_SURVEY) for frame in frames]
    if not surveys[0]["count"]:
        return ["there is no control"]
    # The control that has the focus now counts only once the keyboard has come round to it.
    for _ in range(_MOST_ROUNDS):
        for _ in range(sum(each["count"] for each in surveys) // 2 + 2):
            page.keyboard.press("Tab")
        if not (unreached := [name for frame in frames for name in frame.evaluate("unreached()")]):
            break
    cut = [name for each in surveys for name in each["cut"]]
    return [*(f"'{name}' is cut off" for name in cut), *(f"'{name}' is not reached by Tab" for name in unreached)]
