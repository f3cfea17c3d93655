"""Finding plugins and building their classes from options."""

__all__: list[str] = []
