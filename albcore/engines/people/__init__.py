"""Lines with people, or with shared tasks, in the fast search."""
