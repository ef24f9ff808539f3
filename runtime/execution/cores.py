"""How many cores this process may use."""


def usable_cores() -> int:
    """The least of the machine's cores, this process's affinity and its container's quota."""
    from loky import cpu_count

    return cpu_count()
