"""Everything between a result and a person: tables, pages, plan files, and the check of a hand-made plan."""
