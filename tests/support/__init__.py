"""What the tests share: random runs, a brute force that knows the rules' meaning, and short ways to build lines."""

from pathlib import Path

from tests.support.brute_force import assert_agrees, is_valid, optimum, plant_of, run_text, valid_plans, values
from tests.support.building import plan_of, simple_line
from tests.support.cases import random_run, runs
from tests.support.meanings import keeps, value
from tests.support.mixes import WORDS, random_mix
from tests.support.plans import plans_of

ROOT = Path(__file__).resolve().parents[2]
ENGINES = ("auto", "search", "cpsat")

__all__ = [
    "ENGINES",
    "ROOT",
    "WORDS",
    "assert_agrees",
    "is_valid",
    "keeps",
    "optimum",
    "plan_of",
    "plans_of",
    "plant_of",
    "random_mix",
    "random_run",
    "run_text",
    "runs",
    "simple_line",
    "valid_plans",
    "value",
    "values",
]
