"""How kernels are compiled and cached."""

import functools
import hashlib
import math
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import cgutils, event, types
from numba.extending import intrinsic, register_jitable
from numba.np.arrayobj import populate_array

from corroshell.arrays import Floats

F = TypeVar("F", bound=Callable[..., Any])

# NaN must survive: it is how a collapsed element asks for a smaller increment.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz", "arcp"}}


@functools.cache
def cache_folder() -> Path | None:
    """A writable folder named for the kernels' sources: numba alone misses edits in other files."""
    package = Path(__file__).parent
    digest = hashlib.sha256(numba.__version__.encode())
    for source in [
        Path(__file__),
        *sorted(package.glob("materials/*.py")),
        *sorted(package.glob("fe/**/*.py")),
    ]:
        text = source.read_bytes()
        if b"compiled" in text:
            digest.update(text)
    chosen = os.environ.get("CORROSHELL_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(chosen or platformdirs.user_cache_dir("corroshell")) / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def _cached(function: F, **options: Any) -> F:
    folder, users_folder = cache_folder(), numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        jit = numba.njit(cache=folder is not None, nogil=True, no_cfunc_wrapper=True, **_OPTIONS, **options)
        return cast(F, jit(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def kernel(function: F) -> F:
    """Compile an entry point. It releases the GIL and cannot allocate, so it counts no references."""
    return _cached(function, _nrt=False)


def inline(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    return cast(F, register_jitable(forceinline=True, _nrt=False, **_OPTIONS)(function))


def compiled_call(typer: Callable[..., Any]) -> Callable[..., Any]:
    """Define a function that writes its own machine code, for use inside kernels."""
    return intrinsic(prefer_literal=True)(typer)


@compiled_call
def _on_stack(typing_context: Any, *shape: Any) -> Any:
    if not all(isinstance(size, types.IntegerLiteral) for size in shape):
        return None
    sizes = [size.literal_value for size in shape]
    kind = types.Array(types.float64, len(sizes), "C")

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        count = math.prod(sizes)
        data = cgutils.alloca_once(builder, context.get_data_type(types.float64), size=count)
        cgutils.memset(builder, data, context.get_constant(types.intp, 8 * count), 0)
        array = context.make_array(kind)(context, builder)
        strides = [8 * math.prod(sizes[axis + 1 :]) for axis in range(len(sizes))]
        populate_array(
            array,
            data=data,
            shape=[context.get_constant(types.intp, size) for size in sizes],
            strides=[context.get_constant(types.intp, stride) for stride in strides],
            itemsize=8,
            meminfo=None,
        )
        return array._getvalue()

    return kind(types.StarArgTuple(shape)), build


scratch: Callable[..., Floats] = _on_stack
"""`scratch(3, 24)`: zeros of a constant shape on the stack. They must not outlive the function that asks."""


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self.announce: Callable[[], None] | None = announce

    def on_start(self, _: Any) -> None:
        if self.announce:
            self.announce()
            self.announce = None

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def on_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if anything inside the block has to be compiled."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
