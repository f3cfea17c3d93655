"""Finds the kinds that are present at a workplace without a look at all the others."""

from collections.abc import Hashable, Iterable


class KindIndex:
    """Each kind is given as its tasks, its equipment and its options. It is known by its position among them."""

    def __init__(self, kinds: Iterable[tuple[Iterable[Hashable], Iterable[Hashable], Iterable[Hashable]]]) -> None:
        self._tables: tuple[dict[Hashable, list[int]], ...] = ({}, {}, {})
        for position, members in enumerate(kinds):
            for table, own in zip(self._tables, members, strict=True):
                for member in own:
                    table.setdefault(member, []).append(position)

    def present(self, options: Iterable[tuple[Hashable, Hashable]], kit: Iterable[Hashable]) -> set[int]:
        """The kinds that come with these pairs of a task and its equipment, or with this kit."""
        by_task, by_equipment, by_option = self._tables
        found = {kind for machine in kit for kind in by_equipment.get(machine, ())}
        for option in options:
            found.update(by_task.get(option[0], ()), by_option.get(option, ()))
        return found
