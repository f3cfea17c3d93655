"""Fronts and sweeps as text, JSON, a table and a page."""
