"""The hot loops. They run without the GIL and allocate nothing: callers pass every buffer."""
