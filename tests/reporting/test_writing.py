import errno
import os
import re
import zipfile

import attrs
import openpyxl
import pytest

import albcore
from albcore import InputError, PluginError, Result, Score
from albcore.reporting.output_folder import MANIFEST
from albcore_plugins.reports import JsonPlan
from tests.reporting.examples import result_of, small_result
from tests.support import ROOT, plan_of, simple_line

FILES = {"report.html", "plan.xlsx", "plan.csv", "plan.json"}


def names_in(folder):
    return {path.name for path in folder.iterdir()} - {MANIFEST}


def test_the_files_are_written_into_a_new_folder(tmp_path):
    paths = albcore.write_reports(small_result(), tmp_path / "a" / "b")
    assert {path.name for path in paths} == names_in(tmp_path / "a" / "b") >= FILES


def test_the_workbook_has_numbers_frozen_headers_and_a_stacked_chart(tmp_path):
    albcore.write_reports(small_result(), tmp_path)
    workbook = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert workbook.sheetnames[:4] == ["Summary", "Tasks", "Stations", "Equipment"]
    assert {sheet.freeze_panes for sheet in workbook} == {"A2"}
    assert list(workbook["Summary"].values)[1][:2] == ("Investment cost", 3500.5)
    assert list(workbook["Stations"].values)[2] == (2, 6.5, 3.5, 0.65, "fast", "3, 4")
    assert list(workbook["Equipment"].values)[2] == ("fast", None, 1, 2500.5, 2500.5, 0.65, "2")
    assert workbook["Summary"].column_dimensions["A"].width > len("Investment cost")
    assert b'<c:grouping val="stacked"/>' in zipfile.ZipFile(tmp_path / "plan.xlsx").read("xl/charts/chart1.xml")


def test_the_chart_keeps_the_load_of_a_station_with_more_tasks_than_excel_has_series(tmp_path):
    albcore.write_reports(result_of(simple_line([1] * 300, cycle_time=400), plan_of(*[1] * 300)), tmp_path)
    _, *steps, idle, cycle_time = list(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Chart data"].values)[1]
    assert (sum(steps), idle, cycle_time) == (300, 100, 400)
    assert len(steps) < 255


def test_a_result_without_a_plan_leaves_no_older_plan_under_a_current_name(tmp_path):
    albcore.write_reports(small_result(), tmp_path)
    none = Result("unknown", small_result().run, None, (Score("investment_cost", None, 0),))
    with pytest.warns(albcore.Notice, match="kept the earlier one"):
        albcore.write_reports(none, tmp_path)
    for name in FILES - {"report.html"}:
        with pytest.raises(InputError, match="holds no plan"):
            albcore.read_plan(tmp_path / name)


@pytest.mark.parametrize("alias", [lambda source, _: source, lambda source, link: link.symlink_to(source) or link])
def test_an_input_is_never_overwritten(tmp_path, alias):
    (tmp_path / "plan.csv").write_text("precious")
    result = small_result()
    run = attrs.evolve(result.run, inputs=(alias(tmp_path / "plan.csv", tmp_path / "tasks.csv"),))
    with pytest.raises(InputError, match="is an input"):
        albcore.write_reports(attrs.evolve(result, run=run), tmp_path)
    assert (tmp_path / "plan.csv").read_text() == "precious"


def test_a_full_disk_leaves_the_old_files_whole(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"the folder .* was not written: No space"):
        albcore.write_reports(small_result(), tmp_path)
    assert (names_in(tmp_path), (tmp_path / "plan.json").read_text()) == ({"plan.json"}, "old")


def test_the_report_in_the_docs_works_as_a_one_file_plugin(tmp_path):
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "reports.md").read_text(encoding="utf-8"), re.S)
    (tmp_path / "orders.py").write_text(next(each for each in snippets if "albcore.Report" in each))
    albcore.write_reports(small_result(), tmp_path, plugins=[tmp_path / "orders.py"])
    assert (tmp_path / "orders.txt").read_text() == "1 x slow\n1 x fast\n"


def test_a_faulty_report_is_named_and_stops_no_other(tmp_path):
    class Faulty(albcore.Report):
        file = "faulty.txt"

        def render(self, result, compare):
            raise KeyError("oops")

    with pytest.raises(PluginError, match=r"'faulty'.*KeyError"):
        albcore.write_reports(small_result(), tmp_path, reports=[Faulty(), JsonPlan()])
    assert names_in(tmp_path) == {"plan.json"}


@pytest.mark.parametrize("name", ["../outside.txt", "", None, "PLAN.json"])
def test_a_report_needs_a_bare_file_name_of_its_own(tmp_path, name):
    class Stray(albcore.Report):
        file = name

    with pytest.raises(PluginError, match=r"'stray'.*file name"):
        albcore.write_reports(small_result(), tmp_path / "out", reports=[JsonPlan(), Stray()])
    assert not names_in(tmp_path)
