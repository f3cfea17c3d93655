"""The small parts that every screen is made of. Users' text only ever goes in as an element's text or value."""

import asyncio
from collections.abc import Awaitable, Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from nicegui import Client, background_tasks, events, ui

from albcore.errors import AlbcoreError
from albcore.reading.limits import MOST_FILE_BYTES

Action = Callable[[], object]
_UNSET = object()


def box(classes: str = "", tag: str = "div") -> ui.element:
    return ui.element(tag).classes(classes)


def text(words: str, classes: str = "") -> ui.label:
    return ui.label(words).classes(classes)


def heading(words: str, level: int = 2) -> ui.label:
    return text(words, f"heading-{level}").props(f"role=heading aria-level={level}")


def labelled(element: Any, label: str) -> Any:
    """Names an element for those who cannot see it. `props("...")` would parse the text."""
    element.props["aria-label"] = label
    return element


def button(words: str, action: Action | None = None, *, icon: str | None = None, kind: str = "outline") -> ui.button:
    """`kind` is "outline", "unelevated" for a screen's main button, or "flat"."""
    return ui.button(words, on_click=action and (lambda: action()), icon=icon, color=None).props(
        f"{kind} no-caps no-wrap :ripple=false"
    )


def icon_button(icon: str, label: str, action: Action) -> ui.button:
    made = ui.button(icon=icon, color=None, on_click=lambda: action()).props("flat round dense :ripple=false")
    made.props["title"] = made.props["aria-label"] = label
    return made


def link_button(words: str, address: str, *, icon: str, new_tab: bool = False) -> ui.button:
    made = button(words, icon=icon)
    made.props.update({"href": address, **({"target": "_blank"} if new_tab else {"download": ""})})
    return made


def field(label: str, value: str = "", *, hint: str = "") -> ui.input:
    made = ui.input(label or None, value=value).props(
        "outlined dense stack-label hide-bottom-space no-error-icon autocomplete=off"
    )
    if hint:
        made.props["placeholder"] = hint
    return made


def choice(
    label: str, options: Mapping[Any, str], value: Any, on_change: Callable[[Any], object] | None = None
) -> ui.select:
    made = ui.select(dict(options), label=label, value=value if value in options else None)
    if on_change:
        made.on_value_change(lambda event: on_change(event.value))
    return made.props("transition-duration=0 outlined dense options-dense stack-label hide-bottom-space no-error-icon")


def show_error(element: ui.element, message: str) -> None:
    if element.props.get("error-message", "") != message:
        element.props.update({"error": bool(message), "error-message": message})


class Entry:
    """A field whose text counts when it is left, or at Enter. Escape puts back what it held."""

    def __init__(self, label: str, enter: Callable[[str], object], *, hint: str = "") -> None:
        self.input, self._enter, self._shown = field(label, hint=hint), enter, ""
        self.input.on("focusout", self._entered, []).on("keydown.enter", self._entered, [])
        self.input.on("keydown.escape", lambda: self.input.set_value(self._shown), [])

    def show(self, value: str, error: str = "") -> None:
        """What is being typed stays, unless the value itself has changed."""
        if value != self._shown:
            self._shown = value
            self.input.set_value(value)
        show_error(self.input, error)

    def _entered(self) -> None:
        if (value := (self.input.value or "").strip()) != self._shown:
            self._enter(value)


class Part:
    """A box that is drawn anew only when what it shows has changed, so that it does not take a click or the focus."""

    def __init__(self, classes: str, shows: Callable[[], object], draw: Callable[[], object]) -> None:
        self.box, self._shows, self._draw, self._shown = box(classes), shows, draw, _UNSET

    def refresh(self) -> None:
        if (shown := self._shows()) != self._shown:
            self._shown = shown
            with self.box.clear():
                self._draw()


def in_turn(*groups: Iterable[Action]) -> Action:
    """An action that does all of these. A group that is a list may change meanwhile."""
    return lambda: [action() for group in groups for action in group]


def say(words: object, *, is_error: bool = False) -> None:
    if words:
        kind = "note-error" if is_error else "note"
        seconds = min(4 + len(str(words)) / 20, 20)
        ui.notify(str(words), position="bottom", classes=kind, timeout=1000 * seconds, close_button="Close")


def attempt(action: Action) -> bool:
    """Do it, and say what it says or why it failed. One that has to wait goes on by itself, and counts as done."""
    try:
        said = action()
    except AlbcoreError as error:
        say(error, is_error=True)
        return False
    if asyncio.iscoroutine(said):
        background_tasks.create(_awaited(said, ui.context.client))
    say(said if isinstance(said, str) else "")
    return True


async def _awaited(action: Awaitable[object], client: Client) -> None:
    """The part that began it may be gone by the time it ends, so it speaks on the page itself."""
    with client:
        try:
            said = await action
        except AlbcoreError as error:
            say(error, is_error=True)
        else:
            say(said if isinstance(said, str) else "")


def uploader(words: str, take: Callable[[str, bytes], object], *, about: str = "", multiple: bool = False) -> ui.upload:
    """A button that also takes dropped files. With `about`, it is a large area."""

    async def received(event: events.UploadEventArguments) -> None:
        content = await event.file.read()
        attempt(lambda: take(event.file.name, content))

    def refused() -> None:
        say(f"That file is larger than the limit of {MOST_FILE_BYTES // 10**6} MB. Split or trim it.", is_error=True)

    made = ui.upload(
        on_upload=received, on_rejected=refused, auto_upload=True, max_file_size=MOST_FILE_BYTES, multiple=multiple
    )
    made.classes("drop-area" if about else "drop-button").props("flat")
    # The same file may be chosen twice, which the uploader refuses while it lists the first.
    made.on("finish", js_handler=f"() => getElement({made.id}).$refs.qRef.reset()")
    # Both texts are this program's own, never a user's.
    look = "unelevated" if about else "outline"
    made.add_slot(
        "header",
        f"""<q-btn {look} no-caps no-wrap icon="upload_file" label="{words}"
            :loading="props.isUploading" @click="props.pickFiles"><q-uploader-add-trigger /></q-btn>
            <div class="muted">{about}</div>""",
    )
    return made


@contextmanager
def card(title: str = "", about: str = "", classes: str = "") -> Iterator[ui.element]:
    """It gives the row of its title, for buttons."""
    with box(f"card {classes}", "section"):
        with box("card-head") as head, box("grow"):
            if title:
                heading(title)
            if about:
                text(about, "muted")
        yield head


@contextmanager
def dialog(title: str, classes: str = "") -> Iterator[ui.dialog]:
    """It belongs to the page, so it outlasts the part that opened it. A stray click beside it loses nothing."""
    with ui.context.client.layout:
        made = ui.dialog().props("no-backdrop-dismiss transition-duration=0")
    with made, box(f"dialog {classes}"):
        heading(title)
        yield made
    made.on("hide", made.delete, [])
    made.open()


def dialog_buttons(made: ui.dialog, words: str, confirm: Callable[[], bool]) -> Action:
    """It gives what the main button does, for the Enter key."""

    def confirmed() -> None:
        if made.value and confirm():
            made.close()

    with box("buttons end"):
        button("Cancel", made.close, kind="flat")
        button(words, confirmed, kind="unelevated")
    return confirmed


def ask(title: str, label: str, words: str, enter: Callable[[str], bool], value: str = "") -> None:
    with dialog(title) as made:
        entry = field(label, value).props("autofocus")
        entry.on("keydown.enter", dialog_buttons(made, words, lambda: enter(entry.value or "")), [])


def plain_table(headers: Iterable[str], rows: Iterable[Iterable[str]], most: int = 200) -> None:
    listed = list(rows)
    with box("plain", "table"):
        with box("", "tr"):
            for header in headers:
                with box("", "th"):
                    text(header)
        for row in listed[:most]:
            with box("", "tr"):
                for cell in row:
                    with box("", "td"):
                        text(cell)
    if len(listed) > most:
        text(f"and {len(listed) - most:,} more", "muted")


class Pages:
    """A row of buttons, each with a page that is built when it is chosen. A builder gives what refreshes its page."""

    def __init__(self, builders: Mapping[str, Callable[[], Action]]) -> None:
        self._builders = builders
        self._refresh: Action = lambda: None
        with box("subtabs") as self.bar:
            self._buttons = {name: button(name, lambda name=name: self.show(name), kind="flat") for name in builders}  # type: ignore[misc]
        self._body = box("page-body")
        self.show(next(iter(builders)))

    def show(self, name: str) -> None:
        for own, each in self._buttons.items():
            each.props["aria-pressed"] = str(own == name).lower()
        with self._body.clear():
            self._refresh = self._builders[name]()
        self.refresh()

    def refresh(self) -> None:
        self._refresh()
