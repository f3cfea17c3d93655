"""Lines and plans: frozen, validated when built, and unaware of any solver."""
