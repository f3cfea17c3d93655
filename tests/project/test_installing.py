"""albcore works outside the checkout."""

import json
import shutil
import subprocess

import pytest

from tests.app.driving import QUICK, Server
from tests.support import ROOT
from tests.support.installing import python

_WHERE = "import albcore, albcore_plugins; print(albcore.__file__); print(albcore_plugins.__file__)"


@pytest.fixture
def source(tmp_path):
    """A copy of what a build needs, so that changes count before they are committed."""
    copy = tmp_path / "source"
    for folder in ("albcore", "plugins"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / file, copy)
    return copy


def assert_works(target, folder):
    """It solves a line under a layout, and serves the editor with every file of its page."""
    shutil.copytree(ROOT / "configs" / "parallel-stations", folder)
    places = python("-c", _WHERE, path=[target], cwd=folder).stdout.splitlines()
    assert [place.startswith(str(target)) for place in places] == [True, True]
    command = ["-m", "albcore", "solve", "run.toml", "--json", "--out", "out", "--engine", "cpsat"]
    done = python(*command, path=[target], cwd=folder)
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert (result["status"], max(station.get("copies", 1) for station in result["stations"]) > 1) == ("optimal", True)
    assert (folder / "out" / "report.html").exists()
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setenv("PYTHONPATH", str(target))
        patch.setenv("ALBCORE_STATE", str(folder / "state"))
        server = Server("run.toml", "out/plan.json", *QUICK)
    try:
        app = ROOT / "albcore" / "app"
        scripts = [path.relative_to(app).as_posix() for path in (app / "static").rglob("*.*")]
        assert {server.request("GET", server.path + name)[0] for name in ["start", "board/", *scripts]} == {200}
        assert len(server.state()["stations"]) == len(result["stations"])
    finally:
        assert "Traceback" not in server.end()


def test_the_wheel_works(pip, source, tmp_path):
    target = tmp_path / "site"
    pip.install(pip.wheel(source, tmp_path / "wheels"), target)
    assert {each.name for each in target.iterdir() if each.suffix != ".dist-info"} == {
        "albcore",
        "albcore_plugins",
        "bin",
    }
    assert (target / "albcore" / "py.typed").exists()
    assert_works(target, tmp_path / "work")


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_git_url_works(pip, source, tmp_path):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy the source"]):
        subprocess.run(["git", *command], cwd=source, check=True, capture_output=True)
    pip.install(f"git+{source.as_uri()}", tmp_path / "site")
    assert_works(tmp_path / "site", tmp_path / "work")
