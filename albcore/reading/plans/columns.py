"""The columns of a plan's table: by their headers, or else by what their cells have to do with the line."""

import re
import unicodedata
from collections.abc import Sequence

from albcore.errors import InputError, listed
from albcore.model.line import Line
from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.units import written_time
from albcore.reading.cells.values import Cell, clean, has_no_value, text_of
from albcore.reading.sheets.headers import heading, names_a_station

STATION = re.compile(r"(?:[^\W\d]+[\s._#-]*)?(\d{1,9})(?:[.,]0{1,2})?")
# Where several headers could hold a column, the one that comes first here does.
HEADERS = {
    "task": (
        "task", "taskid", "taskno", "tasknumber", "id", "code", "operation", "op", "element", "workelement",
        "aufgabe", "vorgang", "arbeitsgang", "tache", "tarea", "operacion", "no", "nr", "tasks",
    ),
    "station": (
        "station", "stationno", "stationnumber", "stationnr", "stationid", "workstation", "ws", "arbeitsstation",
        "arbeitsplatz", "poste", "postedetravail", "estacion", "puesto",
    ),
    "equipment": (
        "equipment", "equipmentid", "machine", "resource", "worker", "maschine", "betriebsmittel", "equipement",
        "ressource", "equipo", "maquina", "recurso",
    ),
}  # fmt: skip
# A plan that someone made by hand may break a few links. A column that breaks more is no plan.
_LEAST_LINKS_KEPT = 0.8


def header_key(header: object) -> str:
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKD", str(header)).casefold())


def by_headers(row: Sequence[object], place: str) -> dict[str, int]:
    """The position of each column that a row names. Beside "Station", a "Current station" is only a remark."""
    keys = [header_key(cell) for cell in row]
    found = {}
    for name, known in HEADERS.items():
        if key := next((key for key in known if key in keys), ""):
            found[name] = keys.index(key)
    if "station" not in found:
        texts = [text_of(clean(cell)) for cell in row]
        worded = [at for at, text in enumerate(texts) if names_a_station(text) and not re.search(r"\d", text)]
        if len(worded) > 1 and "task" in found:
            names = listed([f"'{texts[at]}'" for at in worded])
            raise InputError(f"{place}: the columns {names} could each hold the plan. Head one of them 'station'.")
        if worded:
            found["station"] = worded[0]
    if not {"task", "station"} <= set(found):
        return found
    for at in found.values():
        if keys[at] and keys.count(keys[at]) > 1:
            raise InputError(f"{place}: two columns are named '{keys[at]}'. Rename or remove one.")
    return found


def task_column(columns: Sequence[Sequence[Cell]], line: Line) -> int | None:
    """The column that names the most of the line's tasks, if that is over half of them."""
    ids, names = Ids(task.id for task in line.tasks), {task.name for task in line.tasks} - {""}
    counts = [
        len({found for text in map(text_of, set(cells)) if (found := ids.find(text) or (text in names and text))})
        for cells in columns
    ]
    return counts.index(max(counts)) if 2 * max(counts, default=0) > len(line.tasks) else None


def station_columns(headers: Sequence[Cell], columns: Sequence[Sequence[Cell]], task: int, line: Line) -> list[int]:
    """The columns that group the tasks under rising numbers, much as the line's precedence allows."""
    ids = Ids(each.id for each in line.tasks)
    owners = [ids.find(text_of(cell)) for cell in columns[task]]
    found = []
    for at, (header, cells) in enumerate(zip(headers, columns, strict=True)):
        is_other = heading(text_of(header)).role or vocabulary.OTHER_QUANTITY & {*vocabulary.tokens(text_of(header))}
        labels = {owner: STATION.fullmatch(text_of(cell)) for owner, cell in zip(owners, cells, strict=True) if owner}
        station = {owner: int(label[1]) for owner, label in labels.items() if label}
        used = set(station.values())
        if at == task or is_other or len(station) < len(labels) or not 1 < len(used) < len(station):
            continue
        is_time = all(line.task(owner).time == number for owner, number in station.items())
        kept = [station[a] <= station[b] for a, b in line.arcs if a in station and b in station]
        if not is_time and 0 < min(used) < max(used) <= 2 * len(used) and sum(kept) >= _LEAST_LINKS_KEPT * len(kept):
            found.append(at)
    return found


def staircase(
    headers: Sequence[Cell], columns: Sequence[Sequence[Cell]], task: int, names: Sequence[str]
) -> dict[int, str]:
    """The columns of one station each, with its label, where each task has a time or a mark in just one of them."""
    texts = {at: text_of(each) for at, each in enumerate(headers) if at != task}
    labels = {at: text for at, text in texts.items() if text in names or STATION.fullmatch(text)}
    counts = [sum(is_mark(columns[at][row]) for at in labels) for row, cell in enumerate(columns[task]) if cell != ""]
    is_equipment = any(heading(label.rstrip("0123456789")).role for label in labels.values())
    return labels if len(labels) > 1 and not is_equipment and counts.count(1) > 0.75 * len(counts) else {}


def is_mark(cell: Cell) -> bool:
    return not has_no_value(cell) and written_time(cell).number.either != 0
