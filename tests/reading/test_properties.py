"""Random lines in random layouts read back the same, and damaged files never give a traceback."""

import contextlib
import csv
import io
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import assume, given, note, settings
from hypothesis import strategies as st

import albcore
from tests.reading.helpers import line_of, prices, read, spaces, write
from tests.reading.test_benchmark_formats import ALB, IN2

LANGUAGES = [
    ("Task", "Name", "Time", "Predecessors", "Successors", "Equipment", "Cost", "Total"),
    ("Nr.", "Bezeichnung", "Dauer (s)", "Vorgänger", "Nachfolger", "Betriebsmittel", "Preis [€]", "Summe"),
    ("Tâche", "Libellé", "Durée", "Prédécesseurs", "Successeurs", "Équipement", "Coût", "Total"),
    ("TAREA", "DESCRIPCIÓN", "TIEMPO (SEG)", "PREDECESORAS", "SUCESORAS", "MÁQUINA", "COSTE", "SUMA"),
]
ID_STYLES = [str, lambda n: str(10 * n), lambda n: chr(64 + n), "OP/{:03}".format, "Op {}".format, "{}.0".format]
DATA = Path(__file__).parent / "data"


def random_line(dice):
    ids = list(map(dice.choice(ID_STYLES), range(1, dice.randint(2, 13))))
    arcs = {(a, b) for at, a in enumerate(ids) for b in ids[at + 1 :] if dice.random() < 0.3}
    machines = dice.sample(["Manual", "Robot", "E1", "Press 2", "UR-10"], dice.randint(2, 4)) * dice.randint(0, 1)
    space = {
        task: {
            name: Decimal(dice.randint(1, 9999)) / dice.choice([1, 10, 100])
            for name in (dice.sample(machines, dice.randint(1, len(machines))) if machines else [None])
        }
        for task in ids
    }
    used = [name for name in machines if any(name in each for each in space.values())]
    return space, arcs, {name: 100 * dice.randint(0, 900) for name in used}


def random_tables(dice, space, arcs, costs, mark):
    task, name, time, predecessors, successors, equipment, cost, total = dice.choice(LANGUAGES)
    glue, none, wrap = dice.choice([", ", ",", ";", " "]), dice.choice(["", "-", "none"]), dice.choice(["{}", "[{}]"])
    group = dice.choice([" ", "," if mark == "." else "."])
    price = dice.choice([Decimal, lambda value: f"{value:_.2f} €".replace(".", mark).replace("_", group)])
    ids, tables = list(space), {}

    def cell(names):
        return wrap.format(glue.join(names)) if names else none

    def text(number):
        return f"{number:f}".replace(".", mark)

    columns = {task: ids, name: [f"Fit part {dice.randint(1, 5)}, left" for _ in ids]}
    links = dice.choice(
        ["predecessors", "successors", "pairs", "matrix"] if len(ids) > 2 and arcs else ["predecessors"]
    )
    if links == "predecessors":
        columns[predecessors] = [cell([a for a in ids if (a, b) in arcs]) for b in ids]
    elif links == "successors":
        columns[successors] = [cell([b for b in ids if (a, b) in arcs]) for a in ids]
    elif links == "pairs":
        tables["precedence"] = [
            dice.choice([["Before", "After"], [predecessors, successors]]),
            *map(list, sorted(arcs)),
        ]
    else:
        tables["precedence"] = [["", *ids], *([a, *(int((a, b) in arcs) for b in ids)] for a in ids)]
    layout = dice.choice(["long", "paper", "matrix", "wide", "cell"]) if costs else "plain"
    long = [[each, machine, value] for each in ids for machine, value in space[each].items()]
    if layout == "plain":
        columns[time] = [space[each][None] for each in ids]
    elif layout == "long":
        tables["options"] = [[task, equipment, time], *dice.sample(long, len(long))]
    elif layout == "paper":
        rows = [[each * (m == next(iter(space[each]))), m, value, price(costs[m])] for each, m, value in long]
        tables["options"] = [[task, equipment, time, cost], *rows]
    elif layout == "matrix":
        tables["options"] = [[task, *costs], *([each, *(space[each].get(m, none) for m in costs)] for each in ids)]
    elif layout == "wide":
        columns |= {m: [space[each].get(m, none) for each in ids] for m in costs}
    else:
        form = dice.choice(["{}({})", "{}: {}"])
        columns["Options"] = [
            "; ".join(form.format(m, text(value)) for m, value in space[each].items()) for each in ids
        ]
    if layout not in ("plain", "paper"):
        tables["equipment"] = [[equipment, cost], *([m, price(value)] for m, value in costs.items())]
    order = dice.sample(list(columns), len(columns))
    tables["tasks"] = [order, *map(list, zip(*(columns[each] for each in order), strict=True))]
    if layout == "plain" and dice.random() < 0.5:
        tables["tasks"].append([{task: total, time: sum(columns[time])}.get(each, "") for each in order])
    return {kind: dressed(dice, rows) for kind, rows in tables.items()}


def dressed(dice, rows):
    """With a title, gaps, a note and a margin, or without."""
    rows = [each for row in rows for each in [row, *[[]] * (dice.random() < 0.1)]]
    rows = (
        [["Gearbox line, May"], []][: dice.randint(0, 2)] + rows + [[], ["Note: synthetic data."]] * dice.randint(0, 1)
    )
    margin, width = [""] * dice.randint(0, 1), max(map(len, rows))
    return [margin + row + [""] * (width - len(row)) for row in rows]


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_a_random_line_in_a_random_layout_reads_back(tmp_path_factory, dice):
    folder, mark = tmp_path_factory.mktemp("layout"), dice.choice(".,")
    space, arcs, costs = random_line(dice)
    tables = random_tables(dice, space, arcs, costs, mark)
    if dice.random() < 0.35:
        sheets = dice.sample(list(tables.values()), len(tables))
        path = write(folder, "line.xlsx", {f"Sheet{at}": rows for at, rows in enumerate(sheets)})
    else:
        encoding = dice.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
        for kind, rows in tables.items():
            text = io.StringIO()
            writer = csv.writer(text, delimiter=dice.choice(",;\t"), lineterminator=dice.choice(["\n", "\r\n", "\r"]))
            writer.writerows(
                [f"{c:f}".replace(".", mark) if isinstance(c, Decimal) else c for c in row] for row in rows
            )
            write(folder, f"{kind}.csv", text.getvalue(), encoding)
        # Two accents are too few to tell a code page by.
        keys = '[line]\nencoding = "cp1252"\n' if encoding == "cp1252" else "[line]\n"
        path = write(folder, "run.toml", keys + "".join(f'{kind} = "{kind}.csv"\n' for kind in tables))
    note(tables)
    try:
        line = line_of(path)
    except albcore.InputError as error:
        assume("inside its cells" not in str(error))  # Each row has a comma too, so it is asked.
        raise
    assert (spaces(line), set(line.arcs), prices(line)) == (space, arcs, costs)


def damaged(dice, data):
    data = bytearray(data)
    for _ in range(dice.randint(1, 4)):
        at, other = dice.randrange(len(data) + 1), dice.randrange(len(data) + 1)
        junk = [b"", dice.randbytes(2), data[other : other + 12], *(bytes([each]) for each in b'",;\n\t09-.[]<=')]
        data[at : at + dice.choice([0, 1, 1, 9, 200])] = dice.choice(junk)
    return bytes(data)


def damaged_inside(dice, data):
    """Damage to an archive's XML, which its checksums would otherwise catch."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        victim = dice.choice(
            [name for name in source.namelist() if "sheet" in name or "content" in name or "book" in name]
        )
        for name in source.namelist():
            target.writestr(name, damaged(dice, source.read(name)) if name == victim else source.read(name))
    return result.getvalue()


SAMPLES = {
    "a.csv": b"Line 4\nNr;Name;Zeit (s);Vorg\xe4nger;Space\n"
    b'1;Fit;5,5;;2 m2\n2;Test;0:31;"1";1\n3;Pack;7;1, 2;\nSumme;;43,5\n',
    "b.csv": b'task,predecessors,equipment,time,cost\n1,,A,5,"$1,000"\n,,B,6,7\n2,1,A,3,"$1,000"\n',
    "c.csv": b'task,1,2,3,options\n1,0,1,0,"A(5),B(6.5)"\n2,0,0,1,A: 3\n3,0,0,0,B=1\n',
    "a.alb": ALB.encode(),
    "a.in2": IN2.encode(),
    "a.toml": b'[line]\ndemand = 5\navailable_time = "1 h"\n[line.tasks]\nfile = "good.csv"\nunit = "s"\n'
    b'header_row = 1\ncolumns = { time = "t" }\n'
    b'[[constraints]]\nuse = "same_station"\ntasks = [1]\n[solver]\ngap = 0.1\n',
}


@pytest.mark.parametrize("name", [*SAMPLES, "line.xlsx", "line.ods", "line.xls"])
@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_line_or_an_input_error(tmp_path_factory, name, dice):
    folder = tmp_path_factory.mktemp("damaged")
    write(folder, "good.csv", "task,t\n1,5\n")
    data = SAMPLES.get(name) or (DATA / name).read_bytes()
    damage = damaged_inside if data.startswith(b"PK") and dice.random() < 0.8 else damaged
    with contextlib.suppress(albcore.InputError):
        assert read(write(folder, name, damage(dice, data)))[0].tasks


@pytest.mark.parametrize("name", ["line.xlsx", "line.ods", "line.xls"])
def test_workbooks_as_libreoffice_saves_them(name):
    """Each has a title, a hidden sheet, merged cells, formulas and a clock time."""
    line = line_of(DATA / name)
    assert spaces(line) == {"1": {None: 54}, "2": {None: 64}, "3": {None: 108}}
    assert line.arcs == (("1", "2"), ("1", "3"))


@pytest.mark.parametrize("name", ["error.xlsx", "error.ods", "error.xls"])
def test_the_error_of_a_formula_is_not_a_blank(name):
    with pytest.raises(albcore.InputError, match=r"row 5.*error of a formula"):
        read(DATA / name)
