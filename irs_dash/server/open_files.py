"""Raises this process's limit on open files, which on macOS starts too low for 20 visitors."""

import sys
from contextlib import suppress

# A connected visitor holds about 13, and more for a moment while the page loads.
_PER_KERNEL, _BESIDES = 20, 100


def make_room_for(kernels: int) -> int:
    """How many of these kernels the limit now has room for."""
    if sys.platform == "win32":
        return kernels
    import resource

    wanted = _BESIDES + _PER_KERNEL * kernels
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return kernels
    allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    # macOS has a ceiling of its own, below the hard limit that it reports.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
        soft = allowed
    return max(0, (soft - _BESIDES) // _PER_KERNEL)
