"""From a run to a checked result."""
