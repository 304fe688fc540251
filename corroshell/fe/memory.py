"""Refuse a model that this machine cannot hold, before it has taken long."""

import math
import os
from contextlib import suppress
from pathlib import Path

from corroshell.errors import InputError

_ALWAYS_FITS = 20_000  # elements
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def needed_bytes(elements: int) -> float:
    """As measured on tubes. The factor of a shell mesh grows as n log n."""
    return 3e8 + 1750 * elements * math.log2(elements)


def _machine_bytes() -> float:
    with suppress(KeyError, ValueError):
        return 1e9 * float(os.environ["CORROSHELL_MEMORY_GB"])
    import psutil

    limits = [psutil.virtual_memory().total]
    for name in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return float(min(limits))


def refuse_if_too_large(elements: int) -> None:
    if elements > _ALWAYS_FITS and (needed := needed_bytes(elements)) > (most := _machine_bytes()):
        raise InputError(
            f"{elements:,} elements need about {needed / 1e9:.1f} GB of memory, and there are {most / 1e9:.1f} GB."
            " Use a coarser mesh, or set CORROSHELL_MEMORY_GB to try anyway"
        )
