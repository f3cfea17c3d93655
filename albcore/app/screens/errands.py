"""The note that says which errand the planner is waiting for, with the button that stops it."""

import time

from nicegui import ui

from albcore.app.jobs.errands import Errands
from albcore.app.screens.parts import box, button, text

_SECONDS_BETWEEN_LOOKS = 0.25
# Most errands are over before a note could be read.
_SECONDS_OF_PATIENCE = 0.6


def errand_note(errands: Errands) -> None:
    def look() -> None:
        job = errands.jobs.running
        seconds = time.monotonic() - job.began if job and job.began else 0
        note.set_visibility(seconds > _SECONDS_OF_PATIENCE)
        if job and note.visible:
            words.set_text(": ".join(filter(None, [job.title, errands.progress])))
            clock.set_text(f"{seconds:.0f} s")

    with box("buttons errand") as note:
        ui.spinner(size="20px")
        words, clock = text("", "strong").props("role=status"), text("", "muted")
        button("Stop", errands.stop, icon="stop")
    look()
    ui.timer(_SECONDS_BETWEEN_LOOKS, look)
