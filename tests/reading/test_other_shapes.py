# ruff: noqa: RUF001
"""One synthetic line in further shapes and languages, with headers that the vocabulary does not hold."""

from decimal import Decimal

import pytest

from tests.reading.helpers import first_answered, prices, spaces, write

SECONDS = [42, 18, 55, 27, 33, 61, 12, 48, 24, 36, 15, 51]
BEFORE = [[], [1], [1], [2], [2, 3], [4], [], [5, 7], [6], [8, 9], [10], [10, 11]]
NUMBERS = range(1, 13)
ROWS = list(zip(NUMBERS, SECONDS, BEFORE, strict=True))
PAIRS = [(before, task) for task, _, earlier in ROWS for before in earlier]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def plain(name=str, time=Decimal):
    """The line, with ids and times in a file's own style."""
    return {name(n): {None: time(t)} for n, t, _ in ROWS}, {(name(a), name(b)) for a, b in PAIRS}, {}


def polish_export(folder):
    """Facts above the table, a serial number, a head count, a word for none, and a total."""
    rows = [
        ["Karta technologiczna", "", "", "", "", ""],
        ["Wyrób", "Pompa P-20", "", "", "", ""],
        ["Takt", "90", "", "", "", ""],
        [],
        ["Lp.", "Symbol", "Opis czynności", "Obsada", "Czas [s]", "Poprzedniki"],
        *(
            [
                n,
                f"C{n:02}",
                f"Montaż części {chr(64 + n)}",
                1 + n % 2,
                f"{t},5",
                " ".join(f"C{b:02}" for b in bs) or "brak",
            ]
            for n, t, bs in ROWS
        ),
        ["", "", "Razem", "", f"{sum(SECONDS) + 6},0", ""],
    ]
    return write(folder, "karta.csv", text(rows, ";"), "cp1250"), plain("C{:02}".format, lambda t: t + Decimal("0.5"))


def japanese_successors(folder):
    """Shift JIS, with successors between ideographic commas, and a running total."""
    after = {n: "、".join(str(b) for a, b in PAIRS if a == n) or "なし" for n in NUMBERS}
    rows = [["番号", "作業内容", "後続作業", "作業時間", "累計"]]
    rows += [[n, "部品を取り付ける", after[n], t, sum(SECONDS[:n])] for n, t, _ in ROWS]
    return write(folder, "kotei.csv", text(rows), "shift_jis"), plain()


def russian_workbook(folder):
    """The arcs are on a sheet of their own, behind a serial number."""
    sheets = {
        "Операции": [["Код", "Наименование", "Норма, с"], *([10 * n, "Установить деталь", t] for n, t, _ in ROWS)],
        "Связи": [["Строка", "Откуда", "Куда"], *([at, 10 * a, 10 * b] for at, (a, b) in enumerate(PAIRS, 1))],
    }
    return write(folder, "liniya.xlsx", sheets), plain(lambda n: str(10 * n))


def italian_yamazumi(folder):
    """A staircase with a total for each station."""
    steps = [[t if (n - 1) // 3 == station else None for station in range(4)] for n, t, _ in ROWS]
    rows = [["Bilanciamento attuale"], [], ["Fase", "Vincoli", *(f"Postazione {s}" for s in "ABCD")]]
    rows += [[f"F{n}", "; ".join(f"F{b}" for b in bs), *step] for (n, _, bs), step in zip(ROWS, steps, strict=True)]
    rows.append(["Carico", None, *(sum(filter(None, column)) for column in zip(*steps, strict=True))])
    return write(folder, "yamazumi.xlsx", {"Foglio1": rows}), plain("F{}".format)


def vietnamese_bulletin(folder):
    """Minutes beside pieces per hour and a pitch."""
    rows = [["STT", "Công đoạn", "Thiết bị", "Định mức/giờ", "Thời gian", "Nhịp", "Công đoạn trước"]]
    rows += [
        [
            n,
            f"May chi tiết {chr(64 + n)}",
            ["Một kim", "Vắt sổ"][n % 2],
            round(6000 / t),
            t / 100,
            0.7,
            "+".join(map(str, bs)),
        ]
        for n, t, bs in ROWS
    ]
    return write(folder, "bang.csv", text(rows)), plain(time=lambda t: Decimal(t) / 100)


def bare_letters(folder):
    """No header, blanks between the cells, and lists last."""
    letter = {n: chr(64 + n) for n in NUMBERS}
    rows = [[letter[n], t, ",".join(letter[b] for b in bs) or "-"] for n, t, bs in ROWS]
    return write(folder, "line.dat", text(rows, " ")), plain(letter.get)


def dutch_machines(folder):
    """Three sheets: the tasks, the machines with their prices, and a matrix of times."""
    space = {str(n): {"Werkbank": t, **({"Lasrobot": t - 9} if n % 3 else {})} for n, t, _ in ROWS}
    sheets = {
        "Taken": [["Taak", "Voorgangers"], *([n, "; ".join(map(str, bs))] for n, _, bs in ROWS)],
        "Middelen": [["Middel", "Aanschaf"], ["Werkbank", 3000], ["Lasrobot", 42000]],
        "Tijden": [["Taak", "Werkbank", "Lasrobot"], *([int(n), *each.values()] for n, each in space.items())],
    }
    return write(folder, "lijn.xlsx", sheets), (space, plain()[1], {"Werkbank": 3000, "Lasrobot": 42000})


def portuguese_sections(folder):
    """Each section has a heading with its subtotal, and the rows run from the last task to the first."""
    rows = [["Etapa", "Duração (s)", "Vem depois de"]]
    for heading, part in (("Acabamento", ROWS[:5:-1]), ("Pré-montagem", ROWS[5::-1])):
        rows.append([heading, sum(t for _, t, _ in part), ""])
        rows += [[n, t, " e ".join(map(str, bs))] for n, t, bs in part]
    return write(folder, "linha.tsv", text(rows, "\t")), plain()


def swedish_time_study(folder):
    """Three observations and their mean, with the predecessors in two columns."""
    rows = [["Moment", "Mätning 1", "Mätning 2", "Mätning 3", "Medel", "Efter 1", "Efter 2"]]
    rows += [[f"M{n}", t - n % 3, t + 2, t - 2 + n % 3, t, *[*(f"M{b}" for b in bs), "", ""][:2]] for n, t, bs in ROWS]
    return write(folder, "studie.csv", text(rows, ";"), "cp1252"), plain("M{}".format)


def greek_textbook(folder):
    """The tasks run across the sheet."""
    rows = [
        ["Εργασία", *NUMBERS],
        ["Χρόνος", *SECONDS],
        ["Προηγούνται", *(", ".join(map(str, bs)) or "—" for bs in BEFORE)],
    ]
    return write(folder, "askisi.xlsx", {"Φύλλο1": rows}), plain()


@pytest.mark.parametrize(
    "shape",
    [
        *(polish_export, japanese_successors, russian_workbook, italian_yamazumi, vietnamese_bulletin),
        *(bare_letters, dutch_machines, portuguese_sections, swedish_time_study, greek_textbook),
    ],
)
def test_a_file_is_read_rightly_at_once_or_with_the_first_answers(tmp_path, shape):
    path, expected = shape(tmp_path)
    line = first_answered(path)
    assert (spaces(line), set(line.arcs), prices(line)) == expected
