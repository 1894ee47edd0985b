"""The Dask side of the executor. Dask schedules, and reruns the tasks of a worker that dies."""

from __future__ import annotations

import asyncio
import time
import uuid
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client

from hitshort.errors import HitshortError, RunError

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = SILENT_SECONDS = 60


class _Shared:
    """As a task, it is made again if its workers die, and goes when the client does, however that ends."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __call__(self) -> Any:
        return self._value


class Cluster:
    def __init__(self, client: Client, address: str, shared: Any) -> None:
        self._client, self._address = client, address
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._shared = client.submit(_Shared(shared), key=f"hitshort-{uuid.uuid4().hex}")
        self.window = max(64, 4 * sum(client.nthreads().values()))

    def submit(self, function: Callable[[Any, Any], Any], task: Any) -> Any:
        with _as_run_error(self._address):
            return self._client.submit(function, self._shared, task, pure=False)

    def wait(self, future: Any) -> Any:
        last_seen = time.monotonic()
        with _as_run_error(self._address):
            while True:
                with suppress(TimeoutError, asyncio.TimeoutError):
                    return future.result(timeout=2)
                if self._client.sync(self._client.scheduler.ncores, callback_timeout=SILENT_SECONDS):
                    last_seen = time.monotonic()
                elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
                    raise RunError(
                        f"the scheduler at {self._address} has had no workers for {WORKERLESS_SECONDS} s. "
                        f"Start some with `dask worker {self._address}`"
                    )


@contextmanager
def _as_run_error(address: str) -> Iterator[None]:
    try:
        yield
    except HitshortError:
        raise
    except (Exception, asyncio.CancelledError) as error:  # a lost scheduler shows as any of half a dozen classes
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise RunError(
            f"the cluster at {address} failed ({cause}). Check that it is up, has memory to spare, "
            "and has this version of hitshort on the scheduler and every worker"
        ) from error


@contextmanager
def connect(shared: Any, address: str) -> Iterator[Cluster]:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise HitshortError(
            f"cannot reach a Dask scheduler at {address}. Check the address, or start one with `dask scheduler`"
        ) from error
    try:
        with _as_run_error(address):
            cluster = Cluster(client, address, shared)
        yield cluster
    finally:
        with suppress(Exception):  # the scheduler may be gone
            client.close(timeout=CONNECT_SECONDS)
