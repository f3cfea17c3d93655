"""The checker and the plain meaning of each word agree on sound plans, and on plans that are slightly off."""

from collections import Counter
from random import Random

import pytest

from tests.support import WORDS, random_mix, random_run
from tests.support.checker import compare

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


@pytest.mark.parametrize("word", WORDS)
def test_each_word(word):
    verdicts = sum((compare(random_mix(seed, [word], tasks=3), Random(seed)) for seed in range(4)), Counter())
    assert min(verdicts["valid"], verdicts["broken"]) > 10


def test_random_mixes():
    verdicts = sum((compare(random_mix(seed, tasks=2 + seed % 2), Random(seed)) for seed in range(40)), Counter())
    assert min(verdicts["valid"], verdicts["broken"]) > 150


@pytest.mark.parametrize("options", [{"layouts": True, "kinds": True}, {"kinds": True}], ids=str)
def test_rules_about_kits_and_times_with_six_decimals(options):
    runs = (random_run(seed, tasks=2 + seed % 2, **options) for seed in range(16))
    verdicts = sum((compare(run, Random(0)) for run in runs), Counter())
    assert min(verdicts["valid"], verdicts["broken"]) > 50
