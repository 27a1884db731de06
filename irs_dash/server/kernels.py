"""How the server starts and ends its visitors' kernels."""

import asyncio
import os
from datetime import UTC, datetime, timedelta
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

# Voilà stops waiting for a kernel after this long, but never ends it or its page.
START_S = 60
# macOS allows a socket's path 103 bytes, and Jupyter appends two.
_MAX_SOCKET_PATH_BYTES = 101


class ThisPython(KernelSpecManager):
    """A user's own "python3" kernel may belong to an environment without irs-dash."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        from ipykernel.kernelspec import get_kernel_dict

        # Visitors share the cores, and would also contend for one history file.
        spec = get_kernel_dict(["--HistoryManager.enabled=False", "--log-level=ERROR"])
        spec["env"] = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        # Jupyter interrupts a kernel before it ends it, and a signal makes one that is starting complain.
        return KernelSpec(**spec | {"interrupt_mode": "message"})


class DisposableKernels(AsyncMappingKernelManager):
    """Ends kernels at once. They have nothing to save, and ipykernel's polite exit can print a traceback."""

    _starting = 0

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> tuple[Any, str, str]:
        kernel, kernel_name, kernel_id = super().pre_start_kernel(kernel_name, kwargs)
        # Jupyter picks a kernel's TCP ports seconds before the kernel binds them, and in a crowd another
        # kernel can take one first. Socket files cannot collide.
        path = os.path.join(self.connection_dir, kernel_id[:13])
        if os.name == "posix" and len(os.fsencode(path)) <= _MAX_SOCKET_PATH_BYTES:
            kernel.transport, kernel.ip, kernel.cache_ports = "ipc", path, False
        return kernel, kernel_name, kernel_id

    async def is_running(self, kernel_id: str) -> bool:
        kernel: Any = self.get_kernel(kernel_id) if kernel_id in self else None
        return kernel is not None and await kernel.is_alive()

    async def end_stalled(self) -> None:
        """End the kernels that never answered. No page knows of them."""
        overdue = datetime.now(UTC) - timedelta(seconds=START_S)
        for kernel_id in self.list_kernel_ids():
            kernel: Any = self.get_kernel(kernel_id) if kernel_id in self else None
            if kernel and kernel.execution_state == "starting" and kernel.last_activity < overdue:
                await self.shutdown_kernel(kernel_id)

    async def start_kernel(self, **options: Any) -> Any:  # type: ignore[override]
        self._starting += 1
        try:
            return await super().start_kernel(**options)
        finally:
            self._starting -= 1

    async def shutdown_kernel(self, kernel_id: str, *_: Any, **options: Any) -> None:  # type: ignore[override]
        parent: Any = super()
        await parent.shutdown_kernel(kernel_id, **options | {"now": True})

    async def shutdown_all(self, *_: Any, **options: Any) -> None:  # type: ignore[override]
        # Jupyter lists a kernel that is still starting among those to end, and then cannot find it.
        while self._starting:
            await asyncio.sleep(0.02)
        parent: Any = super()
        await parent.shutdown_all(**options | {"now": True})
