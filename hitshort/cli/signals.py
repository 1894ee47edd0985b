"""Batch systems warn with a signal. It ends a run as Ctrl-C does, so that the edges so far are saved."""

from __future__ import annotations

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

ENDING = ("SIGTERM", "SIGHUP", "SIGXCPU")  # Windows has only the first
RESEND_SECONDS = 0.02


class Signals:
    def __init__(self) -> None:
        self.last: int = signal.SIGINT
        self._report = sys.unraisablehook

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

    def _interrupt(self, number: int, _: object) -> None:
        self.last = number
        raise KeyboardInterrupt

    def _resend_if_dropped(self, dropped: sys.UnraisableHookArgs) -> None:
        """Python drops what is raised in a finaliser, a fork hook or a callback from C, and the run would go on."""
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            self._report(dropped)
            return
        later = threading.Timer(RESEND_SECONDS, self._send)  # at once, it would be dropped in this hook
        later.daemon = True
        later.start()

    def _send(self) -> None:
        if hasattr(signal, "pthread_kill"):  # which also wakes a call that blocks
            signal.pthread_kill(threading.main_thread().ident or 0, self.last)
        else:
            _thread.interrupt_main(signal.Signals(self.last))
