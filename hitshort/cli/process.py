"""How the process ends: one message and an exit code, never a traceback."""

from __future__ import annotations

import os
import signal
import sys
from contextlib import suppress
from typing import Any

import click

from hitshort.errors import HitshortError, OptionError
from hitshort.model.escaping import printable

INTERRUPTED, TERMINATED = 130, 143


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        exit_code = INTERRUPTED

        def terminate(*_: object) -> None:
            # Batch systems warn with SIGTERM, and the shortcuts so far are worth saving then too.
            nonlocal exit_code
            exit_code = TERMINATED
            raise KeyboardInterrupt

        with suppress(ValueError):  # only the main thread may set a handler
            previous = signal.signal(signal.SIGTERM, terminate)
            ctx.call_on_close(lambda: signal.signal(signal.SIGTERM, previous))
        try:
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
            click.echo("Interrupted.", err=True)
            _leave(ctx, exit_code)


def _leave(ctx: click.Context, exit_code: int) -> None:
    import threading

    # A run of `compare` on another thread cannot be stopped, and Python would wait for it.
    if any(thread.name.startswith("hitshort-task") for thread in threading.enumerate()):
        sys.stdout.flush()
        os._exit(exit_code)
    ctx.exit(exit_code)
