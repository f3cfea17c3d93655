"""Stations that share the units of a task, as on a sewing line."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

import albcore
from albcore_plugins.layouts._columns import require_some_tasks


@attrs.frozen(field_transformer=albcore.typed_options)
class SharedTasks(albcore.Layout):
    """Work moves in bundles of `batch` units, and stations may share a task's units.

    It is as if each task were `batch` equal parts, each with all of the task's arcs. Each station that does some of a
    task holds its equipment, and its load counts the time by its share. At most `max` stations share a task. With
    `tasks`, only those are shared. A placement rule holds for every part, so a task that `same_station` ties is whole.
    """

    batch: Annotated[int, "The units in a bundle"] = 20
    max: Annotated[int | None, "The most stations that share one task"] = None
    tasks: Annotated[Sequence[albcore.TaskId] | None, "Share only these tasks"] = None

    def rules(self, line: albcore.Line) -> Iterator[albcore.LayoutStatement]:
        require_some_tasks(self.tasks, line)
        yield albcore.Shared(self.batch, max=self.max, tasks=self.tasks)
