"""Runs a module of the project from a fresh clone: python scripts/module.py benchmarks --help"""

import os
import sys

from bootstrap import ROOT, hand_over, prepare

if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit("Name a module, such as benchmarks or tests.support.soak.")
    prepare("benchmarks" if sys.argv[1].startswith("benchmarks") else "test")
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    hand_over("-m", *sys.argv[1:])
