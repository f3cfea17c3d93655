"""When the scripts set up `.venv`, and when they leave it alone. CI runs the real installation."""

import importlib.util
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

from tests.support import ROOT


@pytest.fixture
def bootstrap(tmp_path):
    spec = importlib.util.spec_from_file_location("bootstrap", ROOT / "scripts" / "bootstrap.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT, module.VENV, module.PYTHON = tmp_path, tmp_path / ".venv", tmp_path / ".venv" / "python"
    module.VENV.mkdir()
    module.PYTHON.touch()
    (tmp_path / "pyproject.toml").write_text("first")
    module.installed = []
    module._quietly = lambda *command: 0
    module.step = lambda *command: module.installed.append(command[-1])
    return module


def test_each_extra_is_installed_once_for_each_version_of_the_project_file(bootstrap):
    for extras in [(), (), ("test",), ("test",), ()]:
        bootstrap.prepare(*extras)
    assert bootstrap.installed == [".", ".[test]"]
    (bootstrap.ROOT / "pyproject.toml").write_text("second")
    bootstrap.prepare()
    bootstrap.prepare("test")
    assert bootstrap.installed == [".", ".[test]", ".", ".[test]"]


def test_a_failed_installation_is_tried_again(bootstrap):
    working = bootstrap.step
    bootstrap.step = lambda *command: bootstrap.sys.exit("no network")
    with pytest.raises(SystemExit):
        bootstrap.prepare()
    bootstrap.step = working
    bootstrap.prepare()
    assert bootstrap.installed == ["."]


@pytest.mark.parametrize(
    ("version", "platform", "words"),
    [
        ((3, 10), "linux-x86_64", "python3.14"),
        ((3, 15), "win-amd64", "py -3.14"),
        ((3, 13), "win-arm64", "Windows installer (64-bit)"),
    ],
)
def test_a_python_without_wheels_is_told_which_to_use(bootstrap, version, platform, words):
    assert words in bootstrap.unsuitable(version, platform)


def test_the_scripts_take_the_versions_that_the_project_declares(bootstrap):
    declared = SpecifierSet(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"])
    for minor in range(8, 18):
        assert (f"3.{minor}" in declared) == (not bootstrap.unsuitable((3, minor), "win-amd64"))


def test_a_checkout_under_an_umlaut_is_named_in_ascii(bootstrap, tmp_path):
    root = tmp_path / "Müller"
    file = root / ".venv" / "Lib" / "site-packages" / "_editable_impl_albcore.pth"
    file.parent.mkdir(parents=True)
    file.write_text(f"{root}\n{root / 'plugins'}", encoding="utf-8")
    for _ in range(2):
        bootstrap.spell_paths_relatively(root / ".venv")
        assert [(file.parent / each).resolve() for each in file.read_text("ascii").split()] == [root, root / "plugins"]
