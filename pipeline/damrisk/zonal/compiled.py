"""Compiles a loop to machine code, once for each installation."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Numba keeps the code beside the source or, if that is read-only, in the user's cache."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(F, numba.njit(function, cache=True, **options))
    except RuntimeError:  # nowhere at all can be written to
        return cast(F, numba.njit(function, **options))
