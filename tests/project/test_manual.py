"""The commands in the manual print what it shows."""

import re
import shlex
import shutil
import tomllib

import pytest

from albcore.cli import main
from tests.support import ROOT
from tests.support.manual import assert_shows, blocks, commands

PAGES = sorted(page.name for page in (ROOT / "docs").glob("*.md"))
# The tutorial installs a package, and has a test of its own.
WITH_COMMANDS = [page for page in PAGES if "tutorial" not in page and any(b[0] == "console" for b in blocks(page))]


@pytest.mark.parametrize("page", WITH_COMMANDS)
def test_commands_print_what_is_shown(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    for language, name, text in blocks(page):
        if name:
            (tmp_path / name).write_text(text, encoding="utf-8")
        for command, shown in commands(text) if language == "console" else ():
            program, *arguments = shlex.split(command)
            assert (program, main(arguments)) == ("albcore", 0)
            assert_shows(shown, capsys.readouterr().out)


@pytest.mark.parametrize("page", [page for page in PAGES if page.startswith("guide-")])
def test_a_guide_shows_the_run_file_that_it_runs(page):
    texts = {language: text for language, _, text in blocks(page)}
    (path,) = set(re.findall(r"configs/[\w-]+/run\.toml", texts["console"]))
    assert tomllib.loads(texts["toml"]) == tomllib.loads((ROOT / path).read_text(encoding="utf-8"))


def test_every_image_is_shown():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    assert set(re.findall(r"images/([\w-]+\.png)", text)) == {image.name for image in ROOT.glob("docs/images/*")}


def test_output_that_differs_is_noticed():
    assert_shows("a  b\n...\nd", "a b c d\n")
    for printed in ("a b c", "a c d", "z a b d"):
        with pytest.raises(AssertionError):
            assert_shows("a b\n...\nd", printed)


def test_exit_statuses_stand_on_one_page():
    texts = {page: (ROOT / "docs" / page).read_text(encoding="utf-8") for page in PAGES}
    assert [page for page, text in texts.items() if re.search(r"exit\s+status", text, re.I)] == ["command-line.md"]


def test_the_readme_leads_to_every_page():
    assert set(re.findall(r"\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text(encoding="utf-8"))) == set(PAGES)
