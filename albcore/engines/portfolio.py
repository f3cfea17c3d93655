"""Chooses the engines for a problem and runs them on one board."""

import time
from collections.abc import Callable

from albcore.engines.board import Board
from albcore.results.run import Settings


def run(board: Board, settings: Settings, *, share: float, on_pause: Callable[[float], None]) -> None:
    began = time.monotonic()
    from albcore.engines import cpsat

    on_pause(time.monotonic() - began)
    cpsat.solve_whole(board, workers=settings.workers or 2, seed=settings.seed, seconds=board.remaining * share)
