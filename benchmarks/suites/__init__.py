"""Each module here has `SUITES`, a dict of `Suite` by name. A new file is found by itself."""

import importlib
import pkgutil

from benchmarks.suite import Suite


def all_suites() -> dict[str, Suite]:
    found: dict[str, Suite] = {}
    for module in pkgutil.iter_modules(__path__):
        suites = importlib.import_module(f"{__name__}.{module.name}").SUITES
        if twice := found.keys() & suites.keys():
            raise ValueError(f"{module.name} defines the suite {min(twice)} a second time")
        found |= suites
    return found
