"""Measures albcore beside other solvers. Run `python -m benchmarks --help` in the checkout."""
