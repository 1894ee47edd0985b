"""Run native code in a forked process, since it would hold up progress and Ctrl-C in this one."""

from __future__ import annotations

import gc
import mmap
import os
import signal
import warnings
import weakref
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from itertools import pairwise
from multiprocessing.connection import Connection, Pipe
from typing import Any

import numpy as np

from hitshort.arrays import Floats

POLL_SECONDS = 0.1
STANDARD_FILES, MOST_FILES = 3, 2**16
Function = Callable[[Floats], Any]


class ChildEndedError(Exception):
    """It failed, or was killed."""


class Child:
    """Calls `prepare` once, and then the function which that returns, for each argument. It ends with this object.

    Once prepared it forks again, into `workers` processes that share what was prepared.
    """

    def __init__(self, prepare: Callable[[], Function], size: int, workers: int = 1) -> None:
        """The function takes and gives vectors of this size. Raises OSError where no process can be forked."""
        if not hasattr(os, "fork"):
            raise OSError("this platform cannot fork")
        shared = np.frombuffer(mmap.mmap(-1, 8 * (1 + 2 * workers * size)))
        self._is_prepared = shared[:1]
        self._arguments, self._results = shared[1:].reshape(2, workers, size)
        self._requests = 0
        self._connections, far_ends = zip(*(Pipe() for _ in range(workers)), strict=True)
        parent = os.getpid()
        try:
            if child := _fork():
                self.close = weakref.finalize(self, _end, child, parent, self._connections, self._is_prepared)
            else:
                self._live(prepare, far_ends)
        finally:
            if os.getpid() != parent:  # whatever happened, the child must not go on as a second run
                os._exit(0)
            for connection in far_ends:
                connection.close()

    def map(self, arguments: Sequence[Floats | float], while_waiting: Callable[[], None]) -> list[Floats]:
        results, workers = list[Floats](), len(self._connections)
        for first in range(0, len(arguments), workers):
            try:
                results += self._ask(arguments[first : first + workers], while_waiting)
            except (EOFError, OSError) as error:
                raise ChildEndedError from error
        return results

    def _ask(self, arguments: Sequence[Floats | float], while_waiting: Callable[[], None]) -> list[Floats]:
        self._requests += 1
        for worker, argument in enumerate(arguments):
            self._arguments[worker] = argument
            self._connections[worker].send(self._requests)
        for connection in self._connections[: len(arguments)]:
            # An earlier request may have been interrupted before its answer came.
            while not connection.poll(POLL_SECONDS) or connection.recv() != self._requests:
                while_waiting()
        return [result.copy() for result in self._results[: len(arguments)]]

    def _live(self, prepare: Callable[[], Function], connections: Sequence[Connection]) -> None:
        """Signals to the whole job are for the parent, which may need a last solve."""
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU})
        # Or pipes would stay open for a child that outlives a killed parent. Arrow needs its own for the next fork.
        _close_files(STANDARD_FILES, connections)
        gc.disable()  # it would copy the parent's pages, and finalise the parent's objects
        function = prepare()
        self._is_prepared[0] = 1
        worker = next((worker for worker in range(1, len(connections)) if not _fork()), 0)
        connection = connections[worker]
        _close_files(MOST_FILES, [connection])
        while (request := connection.recv()) is not None:
            self._results[worker] = function(self._arguments[worker])
            connection.send(request)
        for _ in range(0 if worker else len(connections) - 1):
            os.wait()


def call_once(function: Callable[[], Any], size: int, while_waiting: Callable[[], None]) -> Floats:
    """The vector of this size that `function` gives, from a child."""

    def prepare() -> Function:
        result = function()
        return lambda _: result

    with closing(Child(prepare, size)) as child:
        return child.map([0.0], while_waiting)[0]


def _fork() -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # of threads, whose locks the child does not use
        return os.fork()


def _close_files(count: int, spared: Sequence[Connection]) -> None:
    kept = sorted(connection.fileno() for connection in spared if connection.fileno() < count)
    for below, above in pairwise([-1, *kept, count]):
        if below + 1 < above:
            os.closerange(below + 1, above)


def _end(child: int, parent: int, connections: Sequence[Connection], is_prepared: Floats) -> None:
    """Workers that are asked to end leave no process behind. One that is still preparing cannot be asked."""
    if os.getpid() != parent:
        return
    for connection in connections:
        with suppress(OSError):
            connection.send(None)
        connection.close()
    with suppress(OSError):
        if not is_prepared[0]:
            os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
