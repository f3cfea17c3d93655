"""Compiles the kernels once, and keeps them. Only `keeping` and `warmup` import numba."""

from typing import Literal

Extra = Literal["", "station_test", "places", "kit_annealing", "sharing"]
"""Kernels that few lines need. They are compiled apart and after the rest, so that no other line waits for them."""
