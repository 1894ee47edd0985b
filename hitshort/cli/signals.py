"""Batch systems warn with a signal. It ends a run as Ctrl-C does, so that the edges so far are saved.

Only the first signal interrupts, since wrappers send several. The one exception is a second Ctrl-C at a terminal,
which skips the solves that come before the writing.
"""

from __future__ import annotations

import _thread
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

ENDING = ("SIGINT", "SIGTERM", "SIGHUP", "SIGXCPU")  # Windows has only the first two
RESEND_SECONDS = 0.02


class Signals:
    def __init__(self) -> None:
        self.received: list[int] = []
        self._may_skip_solves = True
        self._is_deferring = False
        self._report = sys.unraisablehook

    @property
    def exit_code(self) -> int:
        return 128 + (self.received[0] if self.received else signal.SIGINT)

    @property
    def is_ctrl_c(self) -> bool:
        """Whether a person at a terminal asked for the end."""
        return signal.SIGINT in self.received and any(map(os.isatty, (0, 1, 2)))

    @contextmanager
    def as_interrupts(self) -> Iterator[None]:
        with ExitStack() as undo:
            for number in (getattr(signal, name) for name in ENDING if hasattr(signal, name)):
                if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                    with suppress(ValueError):  # only the main thread may set a handler
                        undo.callback(signal.signal, number, signal.signal(number, self._interrupt))
            sys.unraisablehook = self._resend_if_dropped
            undo.callback(setattr, sys, "unraisablehook", self._report)
            yield

    @contextmanager
    def solving(self) -> Iterator[None]:
        """After this only writing is left, which no further signal stops."""
        try:
            yield
        finally:
            self._may_skip_solves = False

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Even a first signal waits for the end of this."""
        self._is_deferring = True
        try:
            yield
        finally:
            self._is_deferring = False
        if self.received:
            raise KeyboardInterrupt

    def _interrupt(self, number: int, _: object) -> None:
        is_first = not self.received
        self.received.append(number)
        if self._is_deferring:
            return
        if is_first:
            raise KeyboardInterrupt
        if number == signal.SIGINT and self.is_ctrl_c and self._may_skip_solves:
            self._may_skip_solves = False
            raise KeyboardInterrupt

    def _resend_if_dropped(self, dropped: sys.UnraisableHookArgs) -> None:
        """Python drops what is raised in a finaliser, a fork hook or a callback from C, and the run would go on."""
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            self._report(dropped)
            return
        number = self.received.pop() if self.received else signal.SIGINT
        later = threading.Timer(RESEND_SECONDS, _send, [number])  # at once, it would be dropped in this hook
        later.daemon = True
        later.start()


def _send(number: int) -> None:
    if hasattr(signal, "pthread_kill"):  # which also wakes a call that blocks
        signal.pthread_kill(threading.main_thread().ident or 0, number)
    else:
        _thread.interrupt_main(signal.Signals(number))
