"""Each word of the station model alone, and in random mixes: every engine agrees with brute force."""

import itertools
from random import Random

import pytest

import albcore
from tests.support import ENGINES, WORDS, assert_agrees, random_mix, valid_plans
from tests.support.mixes import completed, is_allowed

pytestmark = pytest.mark.filterwarnings("ignore::albcore.Notice")


def covering_mixes():
    """Mixes of up to five words, in which each two words that may mix meet at least once."""
    rng, mixes = Random(0), []
    missing = [pair for pair in itertools.combinations(WORDS, 2) if is_allowed(pair)]
    while missing:
        words = list(rng.choice(missing))
        for _ in range(3):
            fitting = [word for word in WORDS if word not in words and is_allowed([*words, word])]
            words.append(max(fitting, key=lambda word: sum({*pair} <= {*words, word} for pair in missing)))
        mixes.append(completed(words))
        missing = [pair for pair in missing if not {*pair} <= {*mixes[-1]}]
    return mixes


def agrees(run, engine):
    # A work limit makes the run repeatable. The search alone owes no proof under a rule that it cannot handle.
    result = albcore.solve(run, engine=engine, work_limit=0.3 if engine == "search" else 30)
    assert_agrees(run, result, proved=engine != "search")


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("word", WORDS)
def test_each_word(word, engine):
    runs = (random_mix(f"{word} {seed}", [word], tasks=3) for seed in itertools.count())
    agrees(next(run for run in runs if valid_plans(run)), engine)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("words", covering_mixes(), ids="+".join)
def test_each_two_words_together(words, engine):
    agrees(random_mix(" ".join(words), words), engine)
