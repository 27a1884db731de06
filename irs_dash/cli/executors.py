"""Where `irs-dash sweep` runs its chunks: here, on the local cores, or on a Dask cluster."""

import multiprocessing
import os
import signal
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from irs_dash.model.parameter import Parameter

_WORKERS = Parameter(label="the count of workers", help="Local processes.", kind=int, low=1, high=1024)
_CLUSTER_WAIT_S = 15


def executor_for(workers: str | None, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    if scheduler is not None:
        return _cluster(scheduler)
    count = (os.cpu_count() or 1) if workers == "all" else _WORKERS.parse("workers", workers or 1)
    return nullcontext() if count == 1 else _local_cores(count)


@contextmanager
def _local_cores(count: int) -> Iterator[Executor]:
    # Ctrl-C reaches the whole process group, but only this process should act on it.
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _ignore_interrupts)
    try:
        yield pool
    except BaseException as error:
        # The pool itself would wait for the running chunks, which can be long.
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in multiprocessing.active_children():
            worker.terminate()
        if isinstance(error, BrokenExecutor):
            raise OSError("A worker process died, perhaps for lack of memory: try fewer --workers.") from None
        raise
    pool.shutdown()


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise ValueError('--scheduler needs Dask: install irs-dash with its "dask" extra.') from None
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CLUSTER_WAIT_S)
    except (OSError, ValueError) as error:
        raise OSError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_CLUSTER_WAIT_S)
            yield client.get_executor(pure=False)
        except (TimeoutError, CancelledError, ImportError, dask.KilledWorker) as error:
            raise OSError(
                f"The Dask cluster at {address} could not do the work ({error}). "
                "It needs running workers, each with this version of irs-dash."
            ) from None
