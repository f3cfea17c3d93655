"""Installing packages into temporary folders, and running commands that see them."""

import importlib.util
import os
import subprocess
import sys

import pytest


def python(*arguments, path=(), cwd=None):
    """Run this environment's Python, with the folders in `path` ahead of its own packages."""
    folders = [*map(str, path), *filter(None, [os.environ.get("PYTHONPATH")])]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders), "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=300)


class Pip:
    """Builds and installs without dependencies, which are borrowed from the environment that runs the tests."""

    def __init__(self, folder):
        if not importlib.util.find_spec("pip"):
            pytest.skip("this environment has no pip")
        self._tools = []
        if not importlib.util.find_spec("hatchling"):
            self._tools = [folder]
            if python("-m", "pip", "install", "--quiet", "--target", folder, "hatchling").returncode:
                pytest.skip("hatchling is not installed, and pip cannot fetch it")

    def install(self, source, target):
        self._run("install", "--target", target, source)

    def wheel(self, source, folder):
        self._run("wheel", "--wheel-dir", folder, source)
        (wheel,) = folder.glob("*.whl")
        return wheel

    def _run(self, command, *arguments):
        flags = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"]
        done = python("-m", "pip", command, *flags, *arguments, path=self._tools)
        assert done.returncode == 0, done.stderr
