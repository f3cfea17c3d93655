"""Lines, plans, rules and runs: frozen, validated when built, and unaware of any solver."""
