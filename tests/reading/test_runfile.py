"""Run files, and the cycle time in all its forms."""

from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import attrs
import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

import albcore
from albcore.model.numbers import true_value
from albcore.reading.line.cycle_time import Throughput
from albcore.reading.runs import read_input
from tests.reading.helpers import line_of, refusal, run_file, spaces, times, write

TASKS = "task,time (min),predecessors\n1,0.1,\n2,0.2,1\n"


def test_every_section_is_read(tmp_path):
    more = (
        'cycle_time = 0.3\nstations = 2\n[[constraints]]\nuse = "same_station"\ntasks = [1, "2"]\n'
        '[[objectives]]\nuse = "station_count"\nweight = 0.1\n'
        "[solver]\ntime_limit = 1.5\nworkers = 1\nseed = 3\ngap = 0.01"
    )
    run = albcore.read_run(run_file(tmp_path, more, tasks=TASKS))
    assert (run.line.cycle_time, run.line.stations, run.line.unit) == (Decimal("0.3"), 2, "min")
    assert (run.constraints[0].tasks, run.objectives[0].weight) == (("1", "2"), Decimal("0.1"))
    assert run.settings == albcore.Settings(time_limit=1.5, workers=1, seed=3, gap=0.01)
    assert run.inputs == (tmp_path / "run.toml", tmp_path / "tasks.csv")


def test_an_inline_table_may_span_lines_as_in_toml_1_1(tmp_path):
    text = 'line = {\n  tasks = "tasks.csv",  # with a comment\n  cycle_time = 1,\n}\n'
    write(tmp_path, "tasks.csv", TASKS)
    assert albcore.read_run(write(tmp_path, "run.toml", text)).line.cycle_time == 1
    assert tomlkit.parse(text)["line"]["cycle_time"] == 1, "the editor could not save this run file"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("cycle_time = 123456789.000001", "123456789.000001"),
        ('cycle_time = "54 s"', "0.9"),
        ('cycle_time = "40 s"', "2/3"),
        ('cycle_time = "1,5"', "1.5"),
        ('cycle_time = "1 min 30 s"', "1.5"),
        ("cycle_time = 00:01:30", "1.5"),
        ("demand = 1500\navailable_time = 27000\nefficiency = 0.9", "16.2"),
        ('demand = 900\navailable_time = "7.5 h"\nefficiency = "90%"', "0.45"),
        ("demand = 3\navailable_time = 2", "2/3"),
    ],
)
def test_cycle_times(tmp_path, keys, expected):
    assert true_value(line_of(run_file(tmp_path, keys, tasks=TASKS)).cycle_time) == Fraction(expected)


@given(st.integers(1, 10**5), st.integers(1, 10**7), st.integers(10, 100))
@pytest.mark.filterwarnings("ignore::albcore.Notice")
def test_a_cycle_from_demand_is_exact(demand, available, percent):
    cycle = Throughput(Decimal(1), Decimal(available), Decimal(percent) / 100).cycle_time(Decimal(demand))
    assert abs(albcore.fraction_of(cycle) * demand / Fraction(available * percent, 100) - 1) <= Fraction(1, 10**14)


def test_arguments_override_the_file_and_the_demand_stays_known(tmp_path):
    path = run_file(tmp_path, "demand = 10\navailable_time = 30\nstations = 2", tasks=TASKS)
    reading = read_input(path, cycle_time="30 s", stations=5)
    assert (reading.run.line.cycle_time, reading.run.line.stations) == (Decimal("0.5"), 5)
    assert reading.pace == Throughput(10, 30)


def test_a_cycle_with_a_unit_needs_the_tables_unit(tmp_path):
    tasks = "task,time\n1,0.5\n"
    assert "unit" in refusal(run_file(tmp_path, 'cycle_time = "54 s"', tasks=tasks))
    assert line_of(run_file(tmp_path, 'cycle_time = "54 s"\nunit = "min"', tasks=tasks)).cycle_time == Decimal("0.9")


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("cycle_tme = 5", "'cycle_time'?"),
        ("time_limit = 5", "[solver]"),
        ("[solver]\ntimelimit = 5", "'time_limit'?"),
        ('[solver]\ntime_limit = "long"', "[solver] time_limit"),
        ("[solver]\nworkers = 1.5", "whole number"),
        ("[solver]\nengine = [1]", "no engine"),
        ('[[constraint]]\nuse = "zoning"', "'constraints'?"),
        ('[constraints]\nuse = "zoning"', "[[constraints]]"),
        ('[[constraints]]\nuse = "zonning"', "'zoning'?"),
        ("[[constraints]]\ntasks = [1]", "no key 'use'"),
        ('[[constraints]]\nuse = "max_equipment_per_station"\nmax = "two"', "wrong type"),
        ('[[constraints]]\nuse = "os.system"', "no constraint"),
        ('plugins = ["evil.py"]', "'plugins' in [line] is unknown"),
        ("cycle_time = 16,5", "decimal point"),
        ("cycle_time = 54 s", "line 3"),
        ('options = "data\\options.csv"', "forward slashes"),
        ('[line.tasks]\nfile = "tasks.csv"', "replaces"),
        ("cycle_time = 0", "above zero"),
        ("cycle_time = -1", "above zero"),
        ("cycle_time = nan", "no time"),
        ("cycle_time = true", "no time"),
        ("cycle_time = [1]", "no time"),
        ("cycle_time = 1e20", "15 digits"),
        ("cycle_time = 1e999999999", "out of range"),
        ('cycle_time = "1,234"', "could be"),
        ("cycle_time = 1\ndemand = 3", "both"),
        ("demand = 3", "available_time"),
        ("demand = 0\navailable_time = 5", "above zero"),
        ("demand = 3\navailable_time = 5\nefficiency = 90", "0.9"),
        ("stations = 0", "1 or more"),
        ('stations = "3"', "whole number"),
        ("equipment = 3", "names no file"),
        ('unit = "minuts"', "'min'?"),
        ('decimal = "comma"', '","'),
        ('[line.equipment]\nfile = "tasks.csv"\nshet = "A"', "'sheet'?"),
        ('[line.equipment]\nfile = "tasks.csv"\ncolumns = { cots = "A" }', "'cost'?"),
        ('[[filters]]\nuse = "at_least"\nequipment = "a"\ntask = "b"', "has none"),
    ],
)
def test_a_bad_run_file_is_refused(tmp_path, more, words):
    message = refusal(run_file(tmp_path, more, tasks=TASKS))
    assert "run.toml" in message
    assert words in message


def test_all_faults_of_a_run_file_come_at_once(tmp_path):
    with pytest.raises(albcore.InputError) as caught:
        albcore.read_run(run_file(tmp_path, 'cycle = 1\n[[objectives]]\nuse = "x"\n[solver]\nseed = -1', tasks=TASKS))
    assert len(caught.value.faults) == 3


def test_tables_that_are_spelled_out(tmp_path):
    sheets = {
        "Plan B": [["Kurz", "Wert", "Davor", "Bereich"], ["a", 30, None, "wet"], ["b", 60, "a"]],
        "Park": [["Anlagen 2024"], ["Was", "Betrag", "Tempo"], ["M", 7, "50%"]],
        "Tasks": [["Task", "Time"], ["z", 1]],
    }
    write(tmp_path, "plant.xlsx", sheets)
    text = (
        '[line]\nfile = "plant.xlsx"\ncycle_time = "1 min"\n[line.tasks]\nsheet = "plan b"\nunit = "s"\n'
        'columns = { task = "Kurz", time = "B", predecessors = "Davor", zone = "Bereich" }\n'
        '[line.equipment]\nsheet = "Park"\ncolumns = { equipment = "Was", cost = "Betrag", time_factor = "Tempo" }'
    )
    line = line_of(write(tmp_path, "run.toml", text, "utf-8-sig"))
    assert (spaces(line), line.arcs, line.cycle_time) == ({"a": {"M": 15}, "b": {"M": 30}}, (("a", "b"),), 60)
    assert (line.task("a").get("zone"), line.machine("M").cost) == ("wet", 7)
    assert "'Park'?" in refusal(write(tmp_path, "run.toml", text.replace('"Park"', '"Parc"')))
    assert "'Kurz'?" in refusal(write(tmp_path, "run.toml", text.replace('"Kurz"', '"Kurtz"')))


@attrs.frozen
class Pipes(albcore.Reader):
    suffixes = (".mes",)
    skip: int = 0

    def read(self, path):
        return [albcore.Sheet("", [line.split("~") for line in path.read_text().splitlines()[self.skip :]])]


@attrs.frozen
class Listed(albcore.Constraint):
    names: Path

    def rules(self, line):
        return ()


def test_a_company_reader_and_the_files_that_rules_name(tmp_path):
    write(tmp_path, "a.mes", "task~time\nx~1\ntask~time\na~4\n")
    text = '[line.tasks]\nfile = "a.mes"\nreader = "pipes"\nskip = 2\n[[constraints]]\nuse = "listed"\nnames = "n.txt"'
    run = albcore.read_run(write(tmp_path, "run.toml", text), plugins=[Pipes, Listed])
    assert times(run.line) == {"a": 4}
    assert run.inputs[1:] == (tmp_path / "a.mes", tmp_path / "n.txt")
    assert times(line_of(tmp_path / "a.mes", plugins=[Pipes])) == {"x": 1, "a": 4}


def test_a_reader_that_fails_is_a_plugin_fault(tmp_path):
    with pytest.raises(albcore.PluginError, match="pipes"):
        albcore.read_run(write(tmp_path, "a.mes", b"\xff\xfe\xfd"), plugins=[Pipes])


def test_stations_may_be_named(tmp_path):
    line = line_of(run_file(tmp_path, 'stations = ["OP10", "OP20"]', tasks=TASKS))
    assert (line.stations, line.station_names) == (2, ("OP10", "OP20"))
    message = refusal(run_file(tmp_path, 'stations = ["OP10", "OP10"]', tasks=TASKS))
    assert "run.toml: [line] stations names 'OP10' twice. Give" in message


def test_the_tables_of_studies_and_instructions_are_passed_on(tmp_path):
    run = albcore.read_run(run_file(tmp_path, "[simulation]\nbufers = 2\n[sequence]\n", tasks=TASKS))
    assert (run.simulation.keys, run.simulation.folder) == ({"bufers": 2}, tmp_path)
    assert (run.sequence.keys, run.instructions) == ({}, None)
    with pytest.raises(albcore.InputError, match=r"run.toml: \[simulation\]: the key 'bufers' .* 'buffers'"):
        run.simulation.refuse_unknown(["buffers"])
