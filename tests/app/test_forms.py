"""The forms that plugins get, without a browser."""

import json
from pathlib import Path

import pytest
from nicegui import Client, ui

from albcore.app.project.marked import schema_for
from albcore.app.project.run_file import KIND_OF_SECTION
from albcore.app.screens.forms import Form
from albcore.app.screens.tab import Tab
from albcore.app.workspace import Workspace
from albcore.cli import main
from albcore.extensions.options import build
from tests.app.lines import write_line
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.fixture
def tab_on(edit, jobs):
    client = Client(ui.page(""), request=None)

    def made(path):
        desk = edit(path)
        return Tab(Workspace(Path(), desk.project.setup, jobs), desk, print, print)

    with client:
        yield made
    client.delete()


def test_every_shipped_field_has_its_help_and_a_control_that_starts_blank(tab_on, capsys):
    assert main(["plugins", "--json"]) == 0
    pages = json.loads(capsys.readouterr().out)["plugins"]
    tab, lacking = tab_on(write_line()[0]), []
    for page in pages:
        if page["kind"] not in ("reader", "report") and page["module"].startswith("albcore_plugins"):
            lacking += [(page["name"], each["name"]) for each in page["options"] if not each["help"]]
            assert Form(tab, page["schema"], {}).values() == {}, page["name"]
    assert lacking == []
    schema = next(page["schema"] for page in pages if page["name"] == "same_station")
    assert (schema["required"], schema["properties"]["tasks"]["items"]["x-names"]) == (["tasks"], "task")


def test_a_form_that_is_opened_and_applied_changes_no_rule(tab_on):
    seen = set()
    for path in sorted(ROOT.glob("configs/*/*.toml")):
        tab = tab_on(path)
        for section, kind in KIND_OF_SECTION.items():
            for entry in tab.document.keys().get(section, []):
                values = Form(tab, schema_for(tab.registry, section, entry), entry).values()
                cls = tab.registry.classes(kind)[entry.pop("use")]
                assert build(cls, values).describe() == build(cls, entry).describe()
                seen.add(cls)
    assert len(seen) > 15
