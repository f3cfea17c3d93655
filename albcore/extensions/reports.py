"""The class from which reports derive."""

from typing import ClassVar

from albcore.checking.result import Result
from albcore.model.plan import Plan
from albcore.model.rules.base import Plugin
from albcore.model.run import Run


class Report(Plugin):
    """One file in the output folder. Set `file` to its name, and define `render`. albcore does the writing."""

    __slots__ = ()
    file: ClassVar[str]

    def applies_to(self, run: Run) -> bool:
        """Whether the run gets this file. It is asked before the solve."""
        return True

    def render(self, result: Result, compare: Plan | None) -> str | bytes:
        """The file's content. Text is saved as UTF-8.

        The result may have no plan. `compare` is the plan to set beside it, if any, and may break rules.
        """
        raise NotImplementedError
