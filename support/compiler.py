"""What every compiled loop shares: caching, and a notice while compiling."""

import contextlib
import logging
import os
import sys
import time
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event
from numba.core.caching import FunctionCache

INLINE = {"error_model": "numpy", "_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}


class _Cache(FunctionCache):
    """numba notices a change to a function's own file only, yet builds in what it calls from other files."""

    def _index_key(self, *arguments: Any) -> Any:
        callees = (value for value in self._py_func.__globals__.values() if callable(value))
        modules = sorted({str(getattr(callee, "__module__", "")) for callee in callees})
        sources = (sys.modules[name].__file__ or "" for name in modules if name.startswith("layercover."))
        return super()._index_key(*arguments), tuple(os.path.getmtime(source) for source in sources)


def jit(function: Callable[..., Any]) -> Any:
    """Compile on first use, keep the result on disk, and release the GIL while running."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with contextlib.suppress(RuntimeError):  # no folder to cache in
        compiled._cache = _Cache(function)
    return compiled


def inline(function: Callable[..., Any]) -> Any:
    """A part of a hot loop. It may not allocate, and so need not count references to its arrays."""
    return numba.njit(**INLINE, no_cpython_wrapper=True)(function)


class _Compilations(event.Listener):
    """numba reports real compilations only, not loads from its cache."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._started = 0.0
        self._announced = False

    def on_start(self, happening: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._started = time.monotonic()
        if not self._announced and str(happening.data["dispatcher"].__module__).startswith("layercover"):
            self._announced = True
            logging.getLogger("layercover").warning("compiling for this CPU; later runs use the cache")

    def on_end(self, happening: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.monotonic() - self._started


compilations = _Compilations()
event.register("numba:compile", compilations)
