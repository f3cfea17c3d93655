"""The order in which to launch variants and options, so that operators are overloaded least."""
