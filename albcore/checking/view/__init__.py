"""A plan as reports and the board show it: its stations, its figures and its changes."""
