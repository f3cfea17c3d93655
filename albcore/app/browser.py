"""Opens the editor in the user's browser."""

import html
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def opened_in_browser(address: str) -> Iterator[None]:
    """Any user can read a program's arguments, so the browser gets a private page that leads to the address."""
    with tempfile.TemporaryDirectory(prefix="albcore-", ignore_cleanup_errors=True) as folder:
        page, link = Path(folder, "open.html"), html.escape(address)
        page.write_text(
            f'<!doctype html><meta charset="utf-8"><meta http-equiv="refresh" content="0;url={link}">'
            f'<title>albcore</title><a href="{link}">Open albcore</a>',
            encoding="utf-8",
        )
        # A browser that runs in the terminal would not return.
        threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()
        yield
