"""The board: a plan under edit, and the solver's work on it."""
