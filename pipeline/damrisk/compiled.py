"""Compiles a loop to machine code, once for each installation."""

import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Numba keeps the code beside the source or, if that is read-only, in the user's cache."""

    def jit(*, cache: bool) -> F:
        return cast(F, numba.njit(function, cache=cache, nogil=True, error_model="numpy"))

    with suppress(RuntimeError):
        return jit(cache=True)
    # A service account may have no home either.
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_folder())
        return jit(cache=True)
    except (RuntimeError, OSError):
        return jit(cache=False)
    finally:
        numba.config.CACHE_DIR = usual


def _private_folder() -> Path:
    """What is kept there gets run, so no other user may be able to write to it."""
    if sys.platform == "win32":
        return Path(tempfile.gettempdir(), "damrisk-kernels")  # each user has a folder of their own
    user = os.getuid()
    folder = Path(tempfile.gettempdir(), f"damrisk-kernels-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != user or not stat.S_ISDIR(status.st_mode) or status.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder
