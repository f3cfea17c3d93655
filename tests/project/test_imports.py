"""The rules on who may import whom."""

import ast
import json
import pickle

import pytest

import albcore
from tests.support import ROOT
from tests.support.installing import python

LAYERS = (
    *(
        "version",
        "starting",
        "errors",
        "model",
        "checking",
        "extensions",
        "engines",
        "reading",
        "solving",
        "reporting",
        "studies",
    ),
    *("presenting", "app", "testing", "cli", "__main__"),
)
HEAVY = {"dask", "distributed", "jinja2", "llvmlite", "numba", "numpy", "openpyxl", "ortools", "pandas", "xlsxwriter"}


def files(*folders):
    found = [path for folder in folders for path in sorted((ROOT / folder).rglob("*.py"))]
    assert found
    return found


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def module_of(path, root):
    return tuple(part for part in path.relative_to(root).with_suffix("").parts if part != "__init__")


def imports(path, root=None):
    """The dotted names that a file imports, also inside functions."""
    package = path.relative_to(root or (ROOT / "plugins" if path.is_relative_to(ROOT / "plugins") else ROOT)).parts[:-1]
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
    assert upward == []


def circles(folder):
    """The groups of a package's files that import each other, directly or not, and wherever the import stands."""
    paths = {module_of(path, folder.parent): path for path in folder.rglob("*.py")}
    direct = {module: set() for module in paths}
    for module, path in paths.items():
        for name in imports(path, folder.parent):
            starts = [tuple(name[:length]) for length in range(1, len(name) + 1)]
            found = [start for start in starts if start in paths]
            # On the way to a file, Python runs each package around it, but for those that the importer is in.
            direct[module] |= {*found[-1:], *(each for each in found if each != module[: len(each)])}

    def reached(module):
        seen, waiting = set(), [module]
        while waiting:
            waiting += (new := direct[waiting.pop()] - seen)
            seen |= new
        return seen

    reach = {module: reached(module) for module in paths}
    groups = {tuple(sorted(".".join(other) for other in reach[each] if each in reach[other])) for each in paths}
    return sorted(groups - {()})


@pytest.mark.parametrize("package", ["albcore", "plugins/albcore_plugins"])
def test_no_files_import_each_other(package):
    assert circles(ROOT / package) == []


@pytest.mark.parametrize(
    "back",
    [
        "import toy.a",
        "from toy import a",
        "from . import a",
        "from .a import name",
        "def late():\n    from toy.a import name",
        "if TYPE_CHECKING:\n    from toy.a import name",
    ],
)
def test_every_kind_of_circle_is_found(tmp_path, back):
    sources = {"__init__": "", "a": "import toy.b.c", "b/__init__": "import toy.d", "b/c": "", "d": back}
    for name, source in sources.items():
        (tmp_path / "toy" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "toy" / f"{name}.py").write_text(source, encoding="utf-8")
    assert circles(tmp_path / "toy") == [("toy.a", "toy.b", "toy.d")]


def test_outcomes_show_themselves_after_unpickling_in_a_new_process(tmp_path):
    line = albcore.build_line([{"task": "a", "time": 3}, {"task": "b", "time": 4}], cycle_time=7)
    result = albcore.solve(line)
    outcomes = [result, albcore.sweep(line, cycle_times=[7]), albcore.check(line, result.plan)]
    (tmp_path / "outcomes").write_bytes(pickle.dumps(outcomes))
    show = "[*map(str, all), *(each.to_json() + each._repr_html_() for each in all[:2])]"
    code = f"import json, pickle, sys; all = pickle.load(open(sys.argv[1], 'rb')); print(json.dumps({show}))"
    done = python("-c", code, str(tmp_path / "outcomes"))
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == eval(show, {"all": outcomes})


def test_the_checker_imports_no_engine_and_no_solver():
    names = [name for path in files("albcore/checking", "albcore/model") for name in imports(path)]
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
