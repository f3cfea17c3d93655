"""Makes a whole plan of one that leaves some of its parts open."""
