"""How many threads a solve may use."""


def available_cores() -> int:
    """The cores that this process may run on, or fewer under a container's CPU quota.

    Threads beyond the quota gain nothing, and make the system pause all of them in turns.
    """
    from loky import cpu_count

    return int(cpu_count())
