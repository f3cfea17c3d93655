"""The CP-SAT engine. OR-Tools is slow to import, and only `frame`, `params` and `relaxations` do without it."""
