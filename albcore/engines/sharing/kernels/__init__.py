"""The hot loops of the search for shared tasks."""
