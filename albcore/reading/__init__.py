"""From a user's files, or plain rows, to a run."""

from albcore.extensions.filters import Filter
from albcore.extensions.readers import Reader, Sheet
from albcore.reading.api import build_line, read_line, read_run
from albcore.reading.text import read_text

__all__ = ["Filter", "Reader", "Sheet", "build_line", "read_line", "read_run", "read_text"]
