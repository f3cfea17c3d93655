"""The pages for plugin authors do what they say."""

import pkgutil
import re
import shlex
import tomllib

from albcore import Objective
from albcore.extensions.catalog import as_markdown, catalog
from albcore.extensions.registry import Registry
from tests.support import ROOT
from tests.support.installing import python
from tests.support.manual import assert_shows, blocks, commands


def test_the_tutorial_leads_from_an_empty_folder_to_an_installed_rule(pip, tmp_path):
    folder, site = tmp_path / "work", tmp_path / "site"
    folder.mkdir()
    programs = []
    for language, name, text in blocks("plugins-tutorial.md"):
        if name:
            (folder / name).write_text(text)
        for command, shown in commands(text) if language == "console" else ():
            programs.append(command.split()[0])
            if command == "pip install .":
                pip.install(folder, site)
                continue
            done = python("-P", "-m", *shlex.split(command), path=[site], cwd=folder)
            assert done.returncode == 0, done.stdout + done.stderr
            assert_shows(shown, done.stdout)
    assert programs == ["albcore", "pytest", "pip", "albcore", "albcore"]
    assert len((folder / "house_rules.py").read_text().splitlines()) <= 15

    edited = (folder / "house_rules.py").read_text().replace("self.max)", "self.max + 2)")
    (folder / "house_rules.py").write_text(edited)
    done = python("-P", "-m", "albcore", "solve", "run.toml", "--plugin", "house_rules.py", path=[site], cwd=folder)
    assert_shows("... Stations 2 ...", done.stdout)
    assert "in place of its installed copy" in done.stderr


def test_the_raw_rule_in_the_guide_passes_the_kit():
    code = "\n".join(text for language, _, text in blocks("writing-plugins.md") if language == "python")
    assert "check_plugin(NoHeavierThan" in code
    exec(code, {"__name__": __name__})


def test_the_objectives_in_the_guide_can_be_built():
    ((_, _, text),) = blocks("objectives.md")
    tables = tomllib.loads(text)["objectives"]
    names = [table.pop("use") for table in tables]
    built = [Registry.load().build(Objective, name, table) for name, table in zip(names, tables, strict=True)]
    assert [objective.use for objective in built] == names


def test_the_reference_matches_the_classes():
    shipped = [page for page in catalog(Registry.load()) if page.package == "albcore"]
    written = (ROOT / "docs" / "plugin-reference.md").read_text(encoding="utf-8")
    assert written == as_markdown(shipped) + "\n", "run: albcore plugins --markdown > docs/plugin-reference.md"


def test_the_reference_says_where_to_import_each_class():
    page = (ROOT / "docs" / "plugin-reference.md").read_text(encoding="utf-8")
    named = re.findall(r"^### `(\w+)`.*?^In Python: `(albcore_plugins\.\w+\.\w+)`", page, re.MULTILINE | re.DOTALL)
    assert len(named) == page.count("\n### ")
    assert [pkgutil.resolve_name(path).use for _, path in named] == [use for use, _ in named]
