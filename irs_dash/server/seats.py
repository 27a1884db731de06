"""Counts visitors, and reclaims the kernels of those who have left."""

import asyncio
import os
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

# A page has this long to connect, which a whole class arriving at once can need.
_ARRIVAL_S = 120
# A page that said no goodbye has this long to come back, say after a gap in the Wi-Fi.
_ABSENCE_S = 30
# Started together, a crowd's kernels would all be late, and a large crowd's too late for Voilà. The cap is
# for containers, which see all of their host's cores.
STARTS_AT_ONCE = min(2 * (os.cpu_count() or 1), 8)


class Seats:
    """One seat per open page, since each has a kernel. `kernels` is the kernel manager."""

    def __init__(self, kernels: Any, capacity: int) -> None:
        self.capacity = capacity
        self._kernels = kernels
        self._arriving = 0
        self._deadlines: dict[str, float] = {}
        self._turns = asyncio.Semaphore(STARTS_AT_ONCE)

    @property
    def is_full(self) -> bool:
        return self._arriving + sum(kernel in self._kernels for kernel in self._deadlines) >= self.capacity

    @asynccontextmanager
    async def reserve(self) -> AsyncIterator[list[str]]:
        """Hold a seat while a page waits its turn and is rendered. The caller adds its kernel to the list."""
        kernels: list[str] = []
        self._arriving += 1
        try:
            async with self._turns:
                yield kernels
        finally:
            self._arriving -= 1
            self._deadlines |= dict.fromkeys(kernels, time.monotonic() + _ARRIVAL_S)

    async def reclaim(self) -> None:
        # Jupyter's own culling goes by idle time, so it could take a preheated kernel from a loading page.
        for kernel, deadline in list(self._deadlines.items()):
            if kernel not in self._kernels:
                del self._deadlines[kernel]
            elif self._kernels.kernel_model(kernel)["connections"]:
                self._deadlines[kernel] = time.monotonic() + _ABSENCE_S
            elif time.monotonic() > deadline:
                del self._deadlines[kernel]
                await self._kernels.shutdown_kernel(kernel)
        await self._kernels.end_stalled()
