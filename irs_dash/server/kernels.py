"""How the server starts and ends its visitors' kernels."""

import os
import socket
from datetime import UTC, datetime, timedelta
from typing import Any
from weakref import WeakSet

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

# Voilà stops waiting for a kernel after this long, but never ends it or its page.
START_S = 60


def _can_hold_a_socket(path: str) -> bool:
    """Windows and some file systems cannot, and the path may be only about 100 bytes long."""
    if os.name != "posix":
        return False
    try:
        with socket.socket(socket.AF_UNIX) as probe:
            probe.bind(path)
    except OSError:
        return False
    os.remove(path)
    return True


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

    def __init__(self, **options: Any) -> None:
        parent: Any = super()
        parent.__init__(**options)
        # Jupyter's own list lacks the kernels that are still starting.
        self._launched: WeakSet[Any] = WeakSet()

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> tuple[Any, str, str]:
        kernel, kernel_name, kernel_id = super().pre_start_kernel(kernel_name, kwargs)
        # Jupyter picks a kernel's TCP ports seconds before the kernel binds them, and in a crowd another
        # kernel can take one first. Socket files cannot collide.
        path = os.path.join(self.connection_dir, kernel_id[:13])
        if _can_hold_a_socket(f"{path}-1"):
            kernel.transport, kernel.ip, kernel.cache_ports = "ipc", path, False
        self._launched.add(kernel)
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

    async def shutdown_kernel(self, kernel_id: str, *_: Any, **options: Any) -> None:  # type: ignore[override]
        parent: Any = super()
        await parent.shutdown_kernel(kernel_id, **options | {"now": True})

    async def kill_all(self) -> None:
        """For when the server's event loop has stopped. `shutdown_all` would wait for tasks on that loop."""
        running = [kernel.provisioner for kernel in self._launched if kernel.has_kernel]
        for process in running:
            await process.kill()
        for process in running:
            await process.wait()
