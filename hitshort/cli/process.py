"""How the process ends: one message and an exit code, never a traceback."""

from __future__ import annotations

import os
import signal
import sys
from contextlib import suppress
from functools import partial
from typing import Any

import click

from hitshort.address_space import reserve_little
from hitshort.errors import HitshortError, OptionError
from hitshort.model.escaping import printable

INTERRUPTED = 130
ENDING_SIGNALS = ("SIGTERM", "SIGHUP", "SIGXCPU")  # Windows has only the first


def tell(line: str) -> None:
    """A closed or full standard error must not cost the user a result."""
    try:
        click.echo(line, err=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        exit_code = INTERRUPTED

        def terminate(number: int, _: object) -> None:
            # Batch systems warn with a signal, and the shortcuts so far are worth saving then too.
            nonlocal exit_code
            exit_code = 128 + number
            raise KeyboardInterrupt

        for number in (getattr(signal, name) for name in ENDING_SIGNALS if hasattr(signal, name)):
            if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
                with suppress(ValueError):  # only the main thread may set a handler
                    ctx.call_on_close(partial(signal.signal, number, signal.signal(number, terminate)))
        try:
            reserve_little()
            return super().invoke(ctx)
        except OptionError as error:
            raise click.UsageError(printable(str(error))) from error
        except HitshortError as error:
            raise click.ClickException(printable(str(error))) from error
        except MemoryError as error:
            raise click.ClickException(
                "the job needs more memory than there is. Try --engine iterative, or a larger machine"
            ) from error
        except BrokenPipeError:
            # Python flushes again as it exits, and would report the pipe then.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return None
        except KeyboardInterrupt:
            tell("Interrupted.")
            _leave(ctx, exit_code)


def _leave(ctx: click.Context, exit_code: int) -> None:
    import threading

    # A run of `compare` on another thread cannot be stopped, and Python would wait for it.
    if any(thread.name.startswith("hitshort-task") for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(exit_code)
    ctx.exit(exit_code)
