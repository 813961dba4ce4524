"""The decorator for numba kernels."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def _source(path: str) -> bytes:
    try:
        return hashlib.sha256(Path(path).read_bytes()).digest()
    except OSError:
        return b""


def _fingerprint(function: Callable[..., Any]) -> str:
    """Of all that is compiled into a kernel: its file and this one, the kernels that it calls, and its constants."""
    digest = hashlib.sha256(_source(__file__) + _source(inspect.getfile(function)))
    for name in function.__code__.co_names:
        used: Any = function.__globals__.get(name)
        if is_jitted(used):
            digest.update(used.py_func.__qualname__.encode())
        elif isinstance(used, int | float | np.ndarray):
            digest.update(np.asarray(used).tobytes())
    return digest.hexdigest()[:10]


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache on disk where any cache folder is writable.

    numba checks only the kernel's own file, and would go on using an old copy of one that it calls from another. The
    cache is named after the function, so the fingerprint goes into that name.

    `parallel=True` is never used: the dashboard calls from several threads, and numba's fallback
    threading layer is not safe for that.
    """
    function.__qualname__ += f"_{_fingerprint(function)}"
    jit = partial(numba.njit, nogil=True, error_model="numpy")
    try:
        return cast(Function, jit(cache=True)(function))
    except RuntimeError:
        return cast(Function, jit()(function))
