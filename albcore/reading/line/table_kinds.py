"""Which table of a file is the tasks, the equipment, the options and the precedence."""

from collections.abc import Mapping, Sequence

import attrs

from albcore.errors import InputError, listed, suggest
from albcore.extensions.readers import Sheet
from albcore.reading.cells import vocabulary
from albcore.reading.cells.ids import Ids
from albcore.reading.cells.values import text_of
from albcore.reading.line import options
from albcore.reading.line import table_contents as contents
from albcore.reading.line.option_lists import list_column
from albcore.reading.line.other_contents import require_no_pairs, require_no_program_input
from albcore.reading.line.precedence import holds_marks
from albcore.reading.sheets import columns
from albcore.reading.sheets.blocks import find_tables
from albcore.reading.sheets.headers import EQUIPMENT_KEYS, LINKS, PLAIN, TASK_KEYS, WEAK, heading
from albcore.reading.sheets.sizes import require_within_limits
from albcore.reading.sheets.tables import KINDS, Doubt, Spec, Table

_TASK_WORDS = {"task", "task_id", "task_name"}


def named_table(spec: Spec, sheets: Sequence[Sheet]) -> Table:
    """The table that a `[line.<kind>]` points at."""
    tables = _tables(spec, sheets)
    if len(tables) > 1:
        if spec.columns:
            tables = [table for table in tables if _has_named_columns(table)] or tables
        if spec.kind != "precedence":
            tables = [table for table in tables if table.layout != "pairs"] or tables
        fitting = [table for table in tables if _fits(table, spec.kind)]
        tables = fitting or [table for table in tables if _sheet_kind(table) == spec.kind] or tables
    return _single(spec.kind, tables)


def discover(spec: Spec, sheets: Sequence[Sheet], found: Mapping[str, Table]) -> dict[str, Table]:
    """The tables of a file that holds everything, with those that the run has named already."""
    found = dict(found)
    taken = {identity(table) for table in found.values()}
    rest = [table for table in _tables(spec, sheets) if identity(table) not in taken]

    def take(kind: str, candidates: Sequence[Table]) -> None:
        if candidates and kind not in found:
            for table in candidates:
                table.spec = attrs.evolve(table.spec, kind=kind)
            found[kind] = _single(kind, candidates)
            if _sheet_kind(found[kind]) != kind and (len(rest) > 1 or len(found) > 1):
                found[kind].routine(f"the table from row {found[kind].header_row} was taken as the {kind}")
            rest[:] = [table for table in rest if table not in candidates]

    if len(rest) == 1 and not found:
        take("tasks", list(rest))
    catalogs = [table for table in rest if _fits(table, "equipment") and table.rows]
    take("equipment", catalogs or [table for table in rest if contents.lists_equipment(table, rest)])
    equipment = _ids_of(found.get("equipment"))
    take("precedence", [table for table in rest if _is_pairs(table) or _is_square(table)])
    spaces = [table for table in rest if _holds_options(table, equipment)]
    plain = [table for table in rest if table not in spaces and _fits(table, "tasks")]
    lists = [
        table for table in plain if not _roles(table) & {"time", "type", "task_type"} and _roles(table) & set(LINKS)
    ]
    others = [table for table in plain if table not in lists and not _roles(table) & set(LINKS)]
    is_linked = "tasks" in found and _has_links(found["tasks"])
    is_linked = is_linked or any(_has_links(table) and "time" in _roles(table) for table in plain)
    if is_linked:
        take("precedence", [table for table in lists if _sheet_kind(table) == "precedence"])
        plain = [table for table in plain if table not in lists]
    elif "tasks" in found or any("time" in _roles(table) or _sheet_kind(table) == "tasks" for table in others):
        has_times = not spaces and any("time" in _roles(table) for table in others)
        pairs = [table for table in lists if has_times or _sheet_kind(table) != "tasks"]
        take("precedence", pairs)
        plain = [table for table in plain if table not in pairs]
    telling = [table for table in plain if _roles(table) & {"time", *LINKS} or _sheet_kind(table) == "tasks"]
    linked = [table for table in spaces if _roles(table) & set(LINKS) or _sheet_kind(table) == "tasks"]
    # A form's fields may have better headers than the table below them.
    below = [each for each in rest if each not in (*plain, *spaces) and any(each in one.neighbours for one in plain)]
    take("tasks", telling or linked or [*plain, *below])
    if "tasks" not in found and "options" not in found:
        take("tasks", spaces or [table for table in rest if _roles(table)] or list(rest))
    main = found.get("tasks")
    if main and not _roles(main) & {"time", "options"} and "time" not in main.spec.columns and main not in spaces:
        spaces = spaces or [table for table in rest if _may_be_matrix(table)]
    if not equipment:
        spaces = [table for table in spaces if contents.offers_equipment(table)]
    if main and not equipment and ("time" in _roles(main) or "time" in main.spec.columns):
        # Beside complete tasks, rows of task, operator and time may as well be a time study.
        spaces = [table for table in spaces if "cost" in _roles(table) or _sheet_kind(table) == "options"]
    take("options", [table for table in spaces if table in rest and (table not in linked or main not in linked)])
    if "tasks" not in found and "options" not in found:
        raise InputError(f"{spec.file} has no tasks table. Add one with the columns task, time and predecessors.")
    return {kind: found[kind] for kind in KINDS if kind in found}


def identity(table: Table) -> tuple[object, str, int, str]:
    """What tells a table from all others."""
    return (table.spec.file, *table.corner)


def _tables(spec: Spec, sheets: Sequence[Sheet]) -> list[Table]:
    if spec.sheet:
        chosen = [sheet for sheet in sheets if sheet.name == spec.sheet]
        chosen = chosen or [sheet for sheet in sheets if sheet.name.strip().casefold() == spec.sheet.strip().casefold()]
        if not chosen:
            names = [sheet.name for sheet in sheets if sheet.name]
            hint = suggest(spec.sheet, names) if names else "A text file has none, so remove the key."
            raise InputError(f"{spec.file} has no sheet '{spec.sheet}'. {hint}")
    else:
        chosen = [sheet for sheet in sheets if not sheet.hidden]
    for sheet in chosen:
        require_within_limits(sheet, spec, is_alone=len(chosen) == 1)
        require_no_program_input(sheet, spec)
    tables = [table for sheet in chosen for table in find_tables(sheet, spec)]
    if not tables and spec.kind == "precedence" and chosen:
        return [Table(spec, chosen[0], 0, [], [])]
    if not tables:
        hidden = [sheet.name for sheet in sheets if sheet.hidden and not spec.sheet]
        remedy = "Hidden sheets are read only by name." if hidden else "Add a header and rows."
        choices = [spec.choice(f"sheet '{name}' is meant", sheet=name) for name in hidden]
        raise InputError(Doubt(f"{spec.file} is empty, so the line has no {spec.kind}. {remedy}", choices))
    return tables


def _single(kind: str, tables: Sequence[Table]) -> Table:
    tables = [table for table in tables if table.rows] or tables
    if len(tables) > 1:
        tables = [table for table in tables if _sheet_kind(table) == kind] or tables
    if len(tables) > 1 and kind == "tasks":
        tables = contents.likeliest_tasks(tables)
    if len(tables) == 1:
        if kind == "tasks":
            require_no_pairs(tables[0])
        return tables[0]
    places = [
        f"at {each.area} on sheet '{each.sheet.name}'" if each.sheet.name else f"at {each.area}" for each in tables
    ]
    choices = [each.choice(f"the table {place} is meant") for each, place in zip(tables, places, strict=True)]
    raise InputError(
        Doubt(f"{tables[0].spec.file}: several tables could hold the {kind}: {listed(places)}.", choices, tables[0])
    )


def _roles(table: Table) -> set[str]:
    headings = [column.heading for column in table.columns]
    return {each.role for each in headings if each.firmness > WEAK or each.role in ("time", "cost")} - {""}


def _has_links(table: Table) -> bool:
    return bool(_roles(table).union(table.spec.columns) & set(LINKS))


def _has_named_columns(table: Table) -> bool:
    headers = {
        text.casefold() for column in table.columns for text in (column.header, column.heading.short, column.letter)
    }
    return all(name.casefold() in headers for names in table.spec.columns.values() for name in names)


def _sheet_kind(table: Table) -> str:
    """The kind of table that a sheet's name promises. "Tasks (old)" promises nothing."""
    meaning, found = heading(table.sheet.name), vocabulary.tokens(table.sheet.name)
    if meaning.has_remark or meaning.firmness < PLAIN or any(map(str.isdigit, found)):
        return ""
    if meaning.role in LINKS or (len(found) == 1 and vocabulary.is_in(found[0], vocabulary.PRECEDENCE_SHEET)):
        return "precedence"
    kinds = {"task": "tasks", "equipment": "equipment", "cost": "equipment", "options": "options", "time": "options"}
    return kinds.get(meaning.role, "")


def _fits(table: Table, kind: str) -> bool:
    roles = _roles(table)
    if kind == "equipment":
        # Behind the equipment's own column, "Process" or "Tasks" says what it can do.
        first = table.columns[0]
        is_catalog = first.heading.role in EQUIPMENT_KEYS and len(set(first.cells)) == len(first.cells)
        is_catalog = is_catalog and "time" not in roles and not roles & set(LINKS)
        if (roles & {"task", "task_id", *LINKS} and not is_catalog) or _sheet_kind(table) in ("tasks", "options"):
            return False
        has_key = roles & {*EQUIPMENT_KEYS, "id", "name", "equipment_type"}
        is_named = _sheet_kind(table) == kind and bool(table.rows)
        return is_named or (bool(has_key) and bool(roles & {"cost", "time_factor"}) and "time" not in roles)
    if kind == "precedence":
        return _is_pairs(table) or _is_square(table) or (bool(roles & set(LINKS)) and "time" not in roles)
    if kind == "options":
        return _holds_options(table, None)
    return bool(roles & _TASK_WORDS or (roles & set(TASK_KEYS) and roles & {"time", *LINKS})) and not _is_pairs(table)


def _is_pairs(table: Table) -> bool:
    roles = _roles(table)
    has_ends = roles & {"before", "predecessors"} and roles & {"after", "successors"}
    is_bare = (_sheet_kind(table) == "precedence" or table.layout == "pairs") and not roles & {"time", *LINKS}
    return (
        is_bare
        or (table.layout == "pairs" and len(table.columns) == 1)
        or (bool(has_ends) and not roles & {"time", *_TASK_WORDS} and not ("id" in roles and roles & set(LINKS)))
    )


def _is_square(table: Table) -> bool:
    """Whether the rows and the columns are headed by the same ids."""
    if len(table.columns) < 3 or "time" in _roles(table) or not holds_marks(table.columns[1:]):
        return False
    headers = {column.header for column in table.columns[1:]} - {""}
    shared = headers & {text_of(cell) for cell in table.columns[0].cells}
    return len(shared) > 1 and 3 * len(shared) > 2 * len(headers)


def _ids_of(table: Table | None) -> Ids | None:
    if table is None:
        return None
    keys = columns.named(table, "equipment") or table.with_role(*EQUIPMENT_KEYS, "id", "name") or table.columns[:1]
    return Ids(text_of(cell) for column in keys for cell in column.cells if cell != "")


def _holds_options(table: Table, equipment: Ids | None) -> bool:
    roles = _roles(table)
    if equipment and table.columns and "cost" not in roles and not roles & set(TASK_KEYS):
        first = [text_of(cell) for cell in table.columns[0].cells]
        if len(table.columns) > 2 and first and all(map(equipment.find, first)) and _sheet_kind(table) == "options":
            return True
    if options.matrix_columns(table, equipment) or list_column(table, equipment):
        return True
    if _sheet_kind(table) == "options" and not roles & set(LINKS) and _may_be_matrix(table):
        return True
    machines = table.with_role(*EQUIPMENT_KEYS)
    if not machines or not roles & set(TASK_KEYS):
        return False
    cells = table.with_role(*TASK_KEYS)[0].cells
    is_choice = _sheet_kind(table) == "options" or cells.count("") > 2 or len(set(cells)) < len(cells) - cells.count("")
    return is_choice or ("time" in roles and not roles & set(LINKS) and "station" not in table.headers().casefold())


def _may_be_matrix(table: Table) -> bool:
    times = [
        each for each in table.columns[1:] if (each.header and each.heading.firmness < PLAIN) or not each.heading.role
    ]
    return sum(map(columns.is_numeric, times)) > 1
