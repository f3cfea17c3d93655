"""A run, and what came of it."""
