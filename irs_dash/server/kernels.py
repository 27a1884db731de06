"""How the server starts and ends its visitors' kernels."""

import asyncio
from typing import Any

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager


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
