"""Long jobs, which run one after another in a process of their own."""
