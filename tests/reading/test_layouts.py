"""One small line, in the many ways in which people write it."""

import datetime
from decimal import Decimal

import pytest

from tests.reading.helpers import (
    ARCS,
    PRICES,
    SPACES,
    TIMES,
    book_of,
    line_of,
    prices,
    read,
    run_file,
    spaces,
    times,
    write,
)

BODY = "1;54;\n2;31,5;\n3;16;1, 2\n"
HEADER = "Task;Time;Predecessors\n"
LINKED = 'task,predecessors\n1,\n2,\n3,"1,2"\n'
UNLINKED = "task,time\n1,54\n2,31.5\n3,16\n"
EQUIPMENT = "equipment,cost\nManual,6000\nCobot,21500\n"
TASK_ROWS = [["Task", "Predecessors"], [1], [2], [3, "1, 2"]]
TIMED_ROWS = [["Task", "Time", "Predecessors"], [1, 54], [2, 31.5], [3, 16, "1, 2"]]
EQUIPMENT_ROWS = [["Equipment", "Cost"], ["Manual", 6000], ["Cobot", 21500]]
LONG_ROWS = [["Task", "Equipment", "Time"], [1, "Manual", 65], [1, "Cobot", 24.5], [2, "Manual", 37], [3, "Cobot", 7]]


def assert_plain(line):
    assert (times(line), set(line.arcs), line.equipment) == (TIMES, ARCS, ())


def assert_equipped(line):
    assert (spaces(line), set(line.arcs), prices(line)) == (SPACES, ARCS, PRICES)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("TASK;TIME;PREDECESSORS", ""),
        ("Task ID;Duration [sec];Predecessor(s)", "s"),
        ("task_id;time_s;preds", "s"),
        ("TaskID;ProcessingTime;DependsOn", ""),
        ("Work Element;Performance Time (min.);Must Follow", "min"),
        ("#;Std. time in seconds;Preceded by", "s"),
        ("Activity;Minutes;Immediate predecessor", "min"),
        ("Op No.;Cycle time (s);Prerequisites", "s"),
        ("Step;SMV;Previous step", "min"),
        ("Task;Time per unit (s);Tasks that must precede", "s"),
        ("Task;Time required (in minutes);Required predecessors", "min"),
        ("Station task;Time/s;Precedence", "s"),
        ("Arbeitsgang;Vorgabezeit [min];Direkte Vorgänger", "min"),
        ("Vorgangsnummer;Dauer in Sek.;Vorgaenger", "s"),
        ("AVO-Nr.;te (1/100 min);Vorgängernummern", "cmin"),
        ("Aufgabe;Bearbeitungszeit;Vorrangbeziehungen", ""),
        ("Arbeitsschritt;Zeitbedarf (s);Vorgängeraufgaben", "s"),
        ("Tâche;Durée (en secondes);Tâches antérieures", "s"),
        ("N° d'opération;Temps opératoire;Antécédents", ""),
        ("Opération;Temps (mn);Prédécesseur(s) immédiat(s)", "min"),
        ("Tarea;Tiempo (seg);Predecesoras", "s"),
        ("Nº de actividad;Duración;Tareas precedentes", ""),
        ("Operación;Tiempo estándar (min);Depende de", "min"),
        ("Tâche;Temps;Précédé par", ""),
        ("Task;Time;Successor of", ""),
        ("Task;Time;Task must follow task listed below", ""),
        ("Task;Time (mm:ss.0) [s];After", "s"),
    ],
)
def test_headers(tmp_path, header, unit):
    line = line_of(write(tmp_path, "t.csv", f"{header}\n{BODY}"))
    assert_plain(line)
    assert line.unit == unit


@pytest.mark.parametrize(
    "text",
    [
        f"Line 4, gearbox\nAuthor, date, revision\n\n{HEADER}{BODY}",
        f"Product;P-1;\nCycle time;90;\n;;\n{HEADER}{BODY}",
        f"Operation;Gearbox;Time unit;s\nName;Smith;Cycle time;90\n\n{HEADER}{BODY}",
        f"sep=;\n{HEADER}{BODY}",
        f"# exported\n{HEADER}{BODY}# end\n",
        f"{HEADER};(s);\n{BODY}",
        f"{HEADER}{BODY};101,5;\n",
        f"{HEADER}{BODY}Total time;101,5;\nCycle time;90;\nShift length;480;\n",
        f"{HEADER}{BODY}\nNote: measured in May, by stopwatch\nChecked by;J. Smith;\n",
        f"{HEADER}{BODY}Gesamtzeit:;101,5\nAnzahl Stationen;2\n",
        f"{HEADER}Pre-assembly;;\n1;54;\n2;31,5;\nSubtotal;85,5;\n\n{HEADER}Final assembly;;\n3;16;1, 2\n",
        ";;;;\n;Task;;Time;Predecessors\n;1;;54;\n;;;;\n;2;;31,5;\n;3;;16;1 2\n",
        "Task;Time;Predecessors;\n1;54;;check this\n2;31,5;;\n3;16;1, 2;\n",
        "Task;Time;Predecessors;\n1;54;;\n2;31,5;;\n3;16;1;2\n",
        "Task;Time;Pred 1;Pred 2\n1;54;;\n2;31,5;;\n3;16;1;2\n",
        "No.;Task;Time;Predecessors\n1;Place frame;54;\n2;Fit;31,5;\n3;Fit;16;1,2\n4;Total;101,5;\n",
        "No.;Task;Time;Predecessors\n7;1;54;\n8;2;31,5;\n9;3;16;1,2\n",
        "Description;Time;Predecessors\nPlace frame;54;\nFit axle;31,5;\nTest run;16;1,2\n",
        "Task;Time;Setup time;Takt time;Predecessors\n1;54;1;90;\n2;31,5;1;90;\n3;16;1;90;1,2\n",
        "Task;Time;Number of predecessors;Predecessors;Successors\n1;54;0;;3\n2;31,5;0;;3\n3;16;2;1,2;\n",
        "Task;Time;Machine;Predecessors\n1;54;M1;\n2;31,5;M1;\n3;16;M2;1,2\n",
        "Task;Time;Vorgänger von\n1;54;3\n2;31,5;3\n3;16;\n",
        "Task;Time;Predecessors\n1;54\n2;31,5\n3;16;1;2\n",
        "Task;Time;Unit;Predecessors\n1;0,9;min;\n2;31,5;s;\n3;16;sec;1,2\n",
        "Example 4\nTask;1;2;3\nTime;54;31,5;16\nPredecessors;-;-;1,2\n",
        "Task;Time;Tool;Cost;Predecessors\n1;54;hand;1;\n2;31,5;hand;2;\n3;16;hand;1;1,2\n",
        "Task;Time;Followed by\n1;54;3\n2;31,5;3\n3;16;end\n",
        "Task;Time;1;2;3\n1;54;0;0;1\n2;31,5;0;0;1\n3;16;0;0;0\n",
        "task,time,predecessors\n1,54,nan\n2,31.5,None\n3,16,\"['1.0', '2.0']\"\n",
        ",task,time,predecessors\n0,1,54,\n1,2,31.5,\n2,3,16,1;2\n",
        'task, time, predecessors\n1, 54, -\n2, "31,5", n/a\n3, 16, "1 and 2" \n',
        "task,time,predecessors\r1,54 s\r2,31.5s\r3,16 sec,1|2\r",
        "task,time,predecessors\n1,0:00:54,keine\n2,00:00:31.5,\u2013\n3,0:00:16,(1; 2)\n",
        'task,time,predecessors\n="1",5.4E+01,0\n="2",31.50,0\n="3",+16,"1\n2"\n',
        "Task  Task time  Predecessors\n1     54         -\n2     31.5       -\n3     16         1, 2\n",
        "task time predecessors\n1 54\n2 31.5\n3 16 1 2\n",
        "| Task | Time | Predecessors |\n|---|---|---|\n| 1 | 54 | |\n| 2 | 31.5 | |\n| 3 | 16 | 1, 2 |\n",
    ],
)
def test_text_layouts(tmp_path, text):
    assert_plain(line_of(write(tmp_path, "t.csv", text)))


@pytest.mark.parametrize(
    "text",
    [
        "before,after\n1,3\n2,3\n",
        "after,before\n3,1\n3,2\n",
        "From task;To task\n1;3\n2;3\n",
        "Nachfolger\tVorgänger\n3\t1\n3\t2\n",
        "task,predecessor\n1,\n3,1\n3,2\n",
        "task,predecessor\n3,1\n,2\n",
        "task,successors\n1,3\n2,3\n3,-\n",
        "i,j\n1,3\n2,3\n",
        "left,right\n1,3\n2,3\n",
        "1,3\n2,3\n",
        "1 3\n2 3\n-1 -1\n",
        "Arcs of line 4\n1 -> 3\n2→3\n",
        "1, 2 -> 3\n",
        "3 <- 1\n3 <- 2\n",
        "(1, 3)\n(2, 3)\n",
        "1-3\n2-3\n",
        ",1,2,3\n1,0,0,1\n2,0,0,1\n3,0,0,0\n",
        "Task;1;2;3\n1;-;;x\n2;;-;X\n3;;;-\n",
        "0 0 1\n0 0 1\n0 0 0\n",
    ],
)
def test_precedence_tables(tmp_path, text):
    assert_plain(line_of(run_file(tmp_path, tasks=UNLINKED, precedence=text)))


@pytest.mark.parametrize(
    "text",
    [
        "task,equipment,time\n1,Manual,65\n1,Cobot,24.5\n2,Manual,37\n3,Cobot,7\n",
        "Vorgang;Maschine;Zeit\n1;Manual;65\n;Cobot;24,5\n2;manual;37\n;Cobot;-\n3;Cobot;7\n",
        "task,Manual,Cobot\n1,65,24.5\n2,37,\n3,x,7\n",
        ",Manual,Cobot\n1,65,24.5\n2,37,n/a\n3,Inf,7\n",
        "Task,Name,Time Manual (s),time_Cobot\n1,a,65,24.5\n2,b,37,\n3,c,,7\nTotal,,102,31.5\n",
        "task,equipment,time,operation_cost,tooling cost\n"
        "1,Manual,65,1,1\n1,Cobot,24.5,2,1\n2,Manual,37,3,2\n3,Cobot,7,4,2\n",
        "task,Manual,Cobot,Min,Total\n1,65,24.5,24.5,89.5\n2,37,,37,37\n3,,7,7,7\n",
        "Equipment,1,2,3\nManual,65,37,\nCobot,24.5,,7\n",
        'task,options\n1,"Manual: 65, Cobot: 24.5"\n2,Manual=37\n3,Cobot 7\n',
    ],
)
def test_options_tables(tmp_path, text):
    assert_equipped(line_of(run_file(tmp_path, tasks=LINKED, equipment=EQUIPMENT, options=text)))


@pytest.mark.parametrize(
    "text",
    [
        "Task;Predecessors;Manual;Cobot\n1;;65;24,5\n2;;37;\n3;1,2;;7\n",
        "Task;Predecessors;Equipment\n1;;Manual (65 s), Cobot (24,5 s)\n2;;Manual (37 s)\n3;1,2;Cobot (7 s)\n",
        "Task;Predecessors;Options\n1;;{'Manual': 65, 'Cobot': 24.5}\n2;;{'Manual': 37}\n3;1,2;{'Cobot': 7}\n",
        "Task;Predecessors;Alternativen\n1;;Manual:65|Cobot:24,5\n2;;Manual:37\n3;1,2;Cobot:7\n",
        "Task;Predecessors;Resource;Time\n1;;Manual;65\n1;;Cobot;24,5\n2;;Manual;37\n3;1,2;Cobot;7\n",
    ],
)
def test_options_in_the_tasks_table(tmp_path, text):
    assert_equipped(line_of(run_file(tmp_path, tasks=text, equipment=EQUIPMENT)))


@pytest.mark.parametrize(
    "text",
    [
        'Equipment,Price\nManual,"$6,000"\nCobot,"$21,500"\n',
        "Betriebsmittel;Anschaffungskosten\nManual;6.000,00 €\nCobot;21.500,- €\nSumme;27.500,00 €\n",
        "Équipement;Coût d'investissement (€)\nManual;6\u202f000\nCobot;21\xa0500\n",
        "Equipo;Precio\nManual;EUR 6.000\nCobot;21.500 €\n",
        "Machine;Cost;Cost per hour\nManual;CHF 6'000.00;30\nCobot;CHF 21\u2019500;4\n",
        "Maschine;Kosten (€)\nManual;6.000\nCobot;21.500\n",
        'equipment,cost\nManual,"6,000"\nCobot,"21,500"\n',
        "No.,Name,Investment\n1,Manual,6000\n2,Cobot,2.15e4\n",
    ],
)
def test_equipment_tables(tmp_path, text):
    options = "task,Manual,Cobot\n1,65,24.5\n2,37,\n3,,7\n"
    assert_equipped(line_of(run_file(tmp_path, tasks=LINKED, equipment=text, options=options)))


@pytest.mark.parametrize(
    "text",
    [
        "Task;Predecessors;Equipment name;Equipment types;Task time (s);Investment cost (€)\n"
        "1;;Manual;handling, joining;65;6000\n;;Cobot;handling;24,5;21500\n"
        "2;;Manual;handling, joining;37;6000\n3;1 2;Cobot;handling;7;21500\n",
        "Task;Predecessors;Manual;Cobot\n1;;65;24,5\n2;;37;\n3;1,2;;7\nCost;;6000;21500\n",
    ],
)
def test_one_table_for_everything(tmp_path, text):
    assert_equipped(line_of(write(tmp_path, "t.csv", text)))


@pytest.mark.parametrize(
    "sheets",
    [
        {"Read me": [["How to use this workbook"], ["Fill in each task and its time."]], "Data": TIMED_ROWS},
        {"Tasks": TIMED_ROWS, "Tasks (old)": [["Task", "Time", "Predecessors"], [1, 9]]},
        {"A": [row[:2] for row in TIMED_ROWS], "B": [["Before", "After"], [1, 3], [2, 3]]},
        {"A": [row[:2] for row in TIMED_ROWS], "B": TASK_ROWS},
        {"Line": TIMED_ROWS, "Draft": [["Task", "Predecessors"], [2, 1]]},
        {"Line": TIMED_ROWS, "Study": [["Task", "Operator", "Time"], [1, "X", 53], [1, "Y", 55], [2, "X", 31]]},
        {"Tasks": TASK_ROWS, "Times": [row[:2] for row in TIMED_ROWS]},
        {"A": [row[:2] for row in TIMED_ROWS], "B": [[None, 1, 2, 3], [1, 0, 0, 1], [2, 0, 0, 1], [3, 0, 0, 0]]},
        {"Vorgänge": [row[:2] for row in TIMED_ROWS], "Vorrang": [[1, 3], [2, 3]]},
        {"A": [*(row[:2] for row in TIMED_ROWS), [], ["From", "To"], [1, 3], [2, 3]]},
        {
            "Settings": [["Name", "Value"], ["Cycle time", 90]],
            "Line": TIMED_ROWS,
            "Plan": [["Task", "Station"], [1, 1]],
        },
        {"A": [[*TIMED_ROWS[0], None, "Cycle time", 90], *TIMED_ROWS[1:], ["Total", "=SUM(B2:B4)"]]},
        {"A": [TIMED_ROWS[0], [1, datetime.time(0, 0, 54)], [2, datetime.timedelta(seconds=31.5)], [3, "16 s", "1;2"]]},
    ],
)
def test_workbooks_without_equipment(tmp_path, sheets):
    assert_plain(line_of(write(tmp_path, "t.xlsx", sheets)))


@pytest.mark.parametrize(
    "sheets",
    [
        {"c": LONG_ROWS, "b": EQUIPMENT_ROWS, "a": TASK_ROWS},
        {
            "a": TASK_ROWS,
            "b": EQUIPMENT_ROWS,
            "c": [["Times"], [], [None, "Manual", "Cobot"], [1, 65, 24.5], [2, 37], [3, None, 7]],
        },
        {
            "a": TASK_ROWS,
            "b": EQUIPMENT_ROWS,
            "c": [["Machine", 1, 2, 3], ["Manual", 65, 37], ["Cobot", 24.5, None, 7]],
        },
        {
            "a": TASK_ROWS,
            "c": [["Task", "Manual", "Cobot"], [1, 65, 24.5], [2, 37], [3, "-", 7], ["Price", 6000, 21500]],
        },
        {"a": [*TASK_ROWS, [], ["Our machines"], *EQUIPMENT_ROWS, [], *LONG_ROWS]},
        {
            "a": [
                ["Task", "Predecessors", "Manual", "Cobot", None, "Equipment", "Cost"],
                [1, None, 65, 24.5, None, "Manual", 6000],
                [2, None, 37, None, None, "Cobot", 21500],
                [3, "1,2", None, 7],
            ]
        },
        {
            "a": TASK_ROWS,
            "b": [["Machine", "Process", "Cost"], ["Manual", "any", 6000], ["Cobot", "fit", 21500]],
            "c": LONG_ROWS,
        },
        {"b": EQUIPMENT_ROWS, "c": LONG_ROWS, "d": [["Predecessor", "Successor"], [1, 3], [2, 3]]},
    ],
)
def test_workbooks_with_equipment(tmp_path, sheets):
    assert_equipped(line_of(write(tmp_path, "t.xlsx", sheets)))


def test_a_header_of_two_merged_rows(tmp_path):
    rows = [["Line 4"], ["Task", "Predecessors", "Time (s)"], [None, None, "Manual", "Cobot"]]
    book = book_of({"a": [*rows, [1, None, 65, 24.5], [2, None, 37], [3, "1,2", None, 7]], "b": EQUIPMENT_ROWS})
    for cells in ("A1:D1", "A2:A3", "B2:B3", "C2:D2"):
        book["a"].merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    line = line_of(tmp_path / "t.xlsx")
    assert_equipped(line)
    assert line.unit == "s"


@pytest.mark.parametrize(
    ("ids", "cell"),
    [
        (["OP 10", "OP 20"], "OP 10 OP 20"),
        (["OP/001", "OP/002"], "op/001;OP/002"),
        (["1.1", "1.10"], "1.1, 1.10"),
        (["1.0", "2.0"], "1, 2"),
        (["010", "020"], "10 20"),
        (["0", "NA"], "0, NA"),
        (["Cut, bend", "Weld and grind"], "Cut, bend, Weld and grind"),
        (["Sum", "Total check"], "Sum + Total check"),
        (["#1", "#2"], "#1 #2"),
        (["=A", "-B"], "=A; -B"),
    ],
)
def test_ids_stay_as_written(tmp_path, ids, cell):
    line = line_of(write(tmp_path, "t.tsv", f"task\ttime\tpredecessors\n{ids[0]}\t1\n{ids[1]}\t2\nZ\t3\t{cell}\n"))
    assert line.arcs == ((ids[0], "Z"), (ids[1], "Z"))


def test_further_columns_arrive_as_decimals_under_short_names(tmp_path):
    text = (
        "Nr;Bezeichnung;Zeit;Space (m2);Weight;Load;Part;Zone;Sizes\n"
        "1;Fit;1,5;2,5;12 kg;1.200;007;wet;3,4\n2;Test;2;-;0,5 kg;15;8;;3,4,5\n"
    )
    first, second = line_of(write(tmp_path, "t.csv", text)).tasks
    assert [first.get(name) for name in ("space", "Space (m2)", "weight", "load", "part", "zone", "sizes", "name")] == [
        *(Decimal("2.5"), Decimal("2.5"), 12, 1200, "007", "wet", "3,4", "Fit")
    ]
    assert [first.typed(name) for name in ("weight", "space", "name")] == ["12 kg", "2,5 m2", "Fit"]
    assert (second.get("space"), second.get("weight")) == (None, Decimal("0.5"))


def test_what_was_skipped_or_inferred_gets_a_notice(tmp_path):
    text = "Line 4\nTask;TA;\nA;1,5;see note\nB;2,1234567;\nTotal;3,6;\n"
    notices = read(write(tmp_path, "t.csv", text))[1]
    for words in ("header is in row 2", "'TA' was taken", "row 5 ('Total')", "column C", "2.123457"):
        assert words in notices


def test_a_standard_table_gets_no_notice(tmp_path):
    options = "task,equipment,time\n1,Manual,65\n2,Manual,37\n3,Cobot,7\n"
    assert read(run_file(tmp_path, tasks=LINKED, equipment=EQUIPMENT, options=options))[1] == ""


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((each, "Gehäuse prüfen, Größe") for each in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(("cp1252", each) for each in ("Gehäuse prüfen, Größe", "Contrôle de l'étanchéité", "Inspección del cañón")),
        ("cp1250", "Łączenie śrub"),
        ("cp1252", "Preis 5 €"),
        ("cp1251", "Установить подшипник в корпус и проверить зазор между деталями"),
        ("shift_jis", "ベアリングをケースに取り付けて、すきまを確認する"),
    ],
)
def test_encodings(tmp_path, encoding, name):
    path = write(tmp_path, "t.csv", f"task;name;time\r\n1;{name};2\r\n", encoding)
    assert line_of(path).tasks[0].name == name


def test_lookalikes(tmp_path):
    text = "task,time,zone\n\u200b1,\uff15\uff14,wet\xa0area\n2,3,Wet area\n"
    line, notices = read(write(tmp_path, "t.csv", text))
    assert (times(line), line.tasks[0].get("zone")) == ({"1": 54, "2": 3}, "wet area")
    assert "'wet area' and 'Wet area'" in notices


def test_equipment_that_goes_by_numbers(tmp_path):
    sheets = {
        "a": TASK_ROWS,
        "b": [["Machine", "Cost"], [1, 10], [2, 20]],
        "c": [["Task", 1, 2], [1, 65, 24.5], [2, 37], [3, None, 7]],
    }
    line = line_of(write(tmp_path, "t.xlsx", sheets))
    assert spaces(line) == {"1": {"1": 65, "2": Decimal("24.5")}, "2": {"1": 37}, "3": {"2": 7}}


def test_columns_that_look_like_others_stay_attributes(tmp_path):
    tasks = "task,operation,process,position,ergo_time,requires,predecessors\n1,Fit,weld,2,3,gas,\n2,Test,glue,1,4,,1\n"
    line = line_of(run_file(tmp_path, tasks=tasks, options="task,equipment,time,unit_cost\n1,A,5,0.1\n2,A,0 s,0.2\n"))
    names = ("operation", "process", "position", "ergo_time", "requires")
    assert [line.tasks[0].get(name) for name in names] == ["Fit", "weld", 2, 3, "gas"]
    assert (line.options[0].get("unit_cost"), line.has_prices) == (Decimal("0.1"), False)
