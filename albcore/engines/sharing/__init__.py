"""The search for lines whose stations share tasks. It counts units, and never lists the parts of a task."""
