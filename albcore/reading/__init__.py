"""From a user's files, or plain rows, to a run."""

from albcore.reading.text import read_text

__all__ = ["read_text"]
