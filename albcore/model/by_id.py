"""Tables by id, in which task 3 and task "3" are the same, as everywhere else."""

import numbers
from typing import Any, TypeVar

from albcore.errors import suggest

_V = TypeVar("_V")


class UnknownId(KeyError):
    """A key error that can say what was meant."""

    def __init__(self, name: object, known: list[str]) -> None:
        super().__init__(name, known)

    def __str__(self) -> str:
        name, known = self.args
        return f"the plan has no task '{name}'. {suggest(str(name), known)}"


class ByTask(dict[str, _V]):
    __slots__ = ()

    def __missing__(self, task: object) -> _V:
        if task not in self:
            raise UnknownId(task, list(self))
        return self[str(task)]

    def __contains__(self, task: object) -> bool:
        return super().__contains__(task if isinstance(task, str) else _spelled(task))

    def get(self, task: Any, default: Any = None) -> Any:
        return super().get(task if isinstance(task, str) else _spelled(task), default)


def _spelled(task: Any) -> Any:
    return str(task) if isinstance(task, numbers.Integral) and not isinstance(task, bool) else task
