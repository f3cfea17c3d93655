"""Finding plugins and building their classes from options."""
