"""The Dask side of the executor. Dask schedules, and reruns the tasks of a worker that dies."""

from __future__ import annotations

import asyncio
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, KilledWorker, WorkerPlugin, get_worker

from hitshort.errors import HitshortError

CONNECT_SECONDS = 5
WORKERLESS_SECONDS = 60


class _Shared(WorkerPlugin):
    """The scheduler hands a plugin to each worker once, also to one that joins later."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _run(plugin: str, function: Callable[[Any, Any], Any], task: Any) -> Any:
    return function(get_worker().plugins[plugin].value, task)


class Cluster:
    def __init__(self, client: Client, address: str) -> None:
        self._client, self._address = client, address
        self.plugin = f"hitshort-{uuid.uuid4().hex}"
        self.window = max(64, 4 * sum(client.nthreads().values()))

    def submit(self, function: Callable[[Any, Any], Any], task: Any) -> Any:
        return self._client.submit(_run, self.plugin, function, task, pure=False)

    def wait(self, future: Any) -> Any:
        last_seen = time.monotonic()
        while True:
            with suppress(TimeoutError, asyncio.TimeoutError):
                return future.result(timeout=2)
            if self._client.nthreads():
                last_seen = time.monotonic()
            elif time.monotonic() - last_seen > WORKERLESS_SECONDS:
                raise HitshortError(
                    f"the scheduler at {self._address} has had no workers for {WORKERLESS_SECONDS} s. "
                    f"Start some with `dask worker {self._address}`"
                )


@contextmanager
def connect(shared: Any, address: str) -> Iterator[Cluster]:
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise HitshortError(
            f"cannot reach a Dask scheduler at {address}. Check the address, or start one with `dask scheduler`"
        ) from error
    with client:
        cluster = Cluster(client, address)
        try:
            client.register_plugin(_Shared(shared), name=cluster.plugin)
            yield cluster
        except (OSError, ImportError, CancelledError, KilledWorker) as error:
            raise HitshortError(
                f"the cluster at {address} failed ({error}). Check that it is up, has memory to spare, "
                "and has this version of hitshort on the scheduler and every worker"
            ) from error
        finally:
            with suppress(Exception):  # the scheduler may be gone, and then so is the plugin
                client.unregister_worker_plugin(cluster.plugin)
