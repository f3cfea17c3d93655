"""The rules on who may import whom."""

import ast

import pytest

import albcore
from tests.support import ROOT
from tests.support.installing import python

LAYERS = (
    *("version", "errors", "data", "rules", "checking", "results", "extensions", "engines", "explaining"),
    *("solving", "reading", "reporting", "whatif", "testing", "cli", "__main__"),
)
HEAVY = {"dask", "distributed", "jinja2", "llvmlite", "numba", "numpy", "openpyxl", "ortools", "pandas", "xlsxwriter"}


def files(*folders):
    found = [path for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))]
    assert found
    return found


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(path):
    """The dotted names that a file imports, also inside functions."""
    package = path.relative_to(ROOT / "plugins" if path.is_relative_to(ROOT / "plugins") else ROOT).parts[:-1]
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*start, *module, alias.name] for alias in node.names)


def layer_of(path):
    return path.relative_to(ROOT / "albcore").parts[0].removesuffix(".py")


def is_public(name):
    return name not in LAYERS and hasattr(albcore, name)


def test_the_core_never_imports_a_plugin():
    assert [path for path in files("albcore") for name in imports(path) if name[0] == "albcore_plugins"] == []


def test_plugins_use_only_the_public_api():
    private = []
    for path in files("plugins/albcore_plugins", "plugins/example/example_rules"):
        used = [name[1] for name in imports(path) if name[0] == "albcore" and len(name) > 1]
        dotted = [node for node in nodes(path) if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)]
        used += [node.attr for node in dotted if node.value.id == "albcore"]
        private += [(path.name, name) for name in used if not is_public(name)]
    assert private == []


def test_imports_run_one_way():
    upward = []
    for path in files("albcore"):
        if layer_of(path) == "__init__":
            continue
        for name in (name for name in imports(path) if name[0] == "albcore"):
            # The package itself imports every stage, so it ranks just below what is built on top of it.
            target = name[1] if name[1:] and name[1] in LAYERS else "testing"
            if LAYERS.index(target) > LAYERS.index(layer_of(path)):
                upward.append((path.relative_to(ROOT / "albcore").as_posix(), ".".join(name)))
    # The one exception: a result's methods for showing itself call the reports, and import them only then.
    assert [each for each in upward if not (each[0] == "results/result.py" and ".reporting." in each[1])] == []


def test_the_checker_imports_no_engine_and_no_solver():
    names = [name for path in files("albcore/checking", "albcore/rules", "albcore/data") for name in imports(path)]
    assert [name for name in names if name[:2] == ["albcore", "engines"]] == []
    assert [name for path in files("albcore/checking") for name in imports(path) if name[0] in HEAVY] == []


@pytest.mark.parametrize(
    "code",
    [
        "import albcore.testing",
        "from albcore.cli import main; main(['--help'])",
        "from albcore.cli import main; assert main(['plugins']) == 0",
    ],
    ids=["import", "help", "plugins"],
)
def test_nothing_heavy_is_loaded_before_it_is_needed(code):
    done = python("-c", f"{code}; import sys; print(*sys.modules)")
    assert done.returncode == 0, done.stderr
    loaded = set(done.stdout.splitlines()[-1].split())
    assert "albcore" in loaded
    assert not loaded & HEAVY
