"""Runs albcore from a fresh clone: python scripts/run.py solve configs/bukchin-tzur-10/run.toml

Without arguments it opens the application.
"""

import sys

from bootstrap import hand_over, prepare

if __name__ == "__main__":
    prepare()
    hand_over("-P", "-m", "albcore", *(sys.argv[1:] or ["edit"]))
