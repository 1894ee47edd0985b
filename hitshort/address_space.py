"""Running under `ulimit -v`, which counts what libraries reserve and not what they use.

OpenBLAS hangs or aborts where it cannot reserve, so this must act before NumPy is imported.
"""

from __future__ import annotations

import math
import os
import sys
from contextlib import suppress

from hitshort.errors import HitshortError

LEAST = 1000 * 2**20
M_ARENA_MAX = -8  # glibc's


def address_space_limit() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit


def address_space_left() -> float:
    limit = address_space_limit()
    if math.isfinite(limit):
        with suppress(OSError, ValueError), open("/proc/self/statm") as sizes:
            return limit - int(sizes.read().split()[0]) * os.sysconf("SC_PAGE_SIZE")
    return limit


def reserve_little() -> None:
    """For the command line, which owns its process."""
    if not math.isfinite(limit := address_space_limit()):
        return
    if limit < 0.97 * LEAST:  # 1,000,000 KiB passes too
        raise HitshortError(
            f"too little memory: the address space is limited to {limit / 2**20:,.0f} MiB (ulimit -v), "
            f"and hitshort's libraries need {LEAST // 2**20:,} MiB. Raise the limit"
        )
    # Each BLAS thread takes a buffer, each malloc arena 64 MiB, and Arrow's own allocator 1 GiB.
    os.environ.update(OPENBLAS_NUM_THREADS="1", ARROW_DEFAULT_MEMORY_POOL="system")
    os.environ.setdefault("JE_ARROW_MALLOC_CONF", "background_thread:false")
    with suppress(OSError, AttributeError):
        import ctypes

        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
    import numpy as np
    from scipy.linalg.blas import dgemm

    # Both copies of OpenBLAS take their buffer now, so that running out later is an ordinary MemoryError.
    square = np.ones((256, 256))
    dgemm(1.0, square @ square, square)
