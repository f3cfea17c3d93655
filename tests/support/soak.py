"""Compares an engine with brute force on as many random runs as you like: python -m tests.support.soak --help"""

import argparse
import sys
import warnings
from collections import Counter
from random import Random

import albcore
from tests.support import ENGINES, WORDS, assert_agrees, random_mix, random_run
from tests.support.checker import compare
from tests.support.mixes import random_words


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"The words are {', '.join(WORDS)}.")
    parser.add_argument("--engine", choices=(*ENGINES, "checker"), default="auto")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--tasks", type=int, help="the size of each line; brute force takes seconds from 5 or 6 on")
    parser.add_argument("--mix", nargs="*", choices=WORDS, metavar="WORD", help="these words, or random mixes")
    parser.add_argument("--without", nargs="+", choices=WORDS, metavar="WORD", help="random mixes of the other words")
    parser.add_argument("--equipment", action=argparse.BooleanOptionalAction, help="only lines with it, or without")
    parser.add_argument("--brief", action="store_true", help="one line for each fault")
    args = parser.parse_args()
    warnings.simplefilter("ignore", albcore.Notice)
    outcomes = Counter()
    for seed in range(args.first, args.first + args.count):
        words = args.mix
        if args.without or args.mix == []:
            words = random_words(Random(seed), [word for word in WORDS if word not in (args.without or ())])
        size = {"tasks": args.tasks, "equipment": args.equipment}
        try:
            run = random_run(seed, **size) if words is None else random_mix(seed, words, **size)
            outcomes.update(_outcomes(run, args.engine, seed))
        except Exception as error:
            outcomes["wrong"] += 1
            story = f"{type(error).__name__}: {error}\n"
            print(f"seed {seed} {words or ''}: {story.splitlines()[0] if args.brief else story}", flush=True)
    print(dict(outcomes))
    return 1 if outcomes["wrong"] else 0


def _outcomes(run, engine, seed):
    if engine == "checker":
        return compare(run, Random(seed))
    result = albcore.solve(run, engine=engine, workers=1, time_limit=1 if engine == "search" else 10)
    assert_agrees(run, result, proved=engine != "search")
    return [result.status]


if __name__ == "__main__":
    sys.exit(main())
