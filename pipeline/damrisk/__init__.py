"""Dam-breach consequences and risk. The names in `__all__` are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from damrisk.errors import DamriskError, InputError, OutputError

if TYPE_CHECKING:
    from damrisk.jobs.afc import afc
    from damrisk.jobs.batch import batch
    from damrisk.jobs.check import check
    from damrisk.jobs.demo import demo
    from damrisk.jobs.ead import ead
    from damrisk.jobs.explain import explain
    from damrisk.jobs.init import init
    from damrisk.jobs.methods import methods
    from damrisk.jobs.qgis import qgis
    from damrisk.jobs.run import run
    from damrisk.results import Results

__version__ = "0.1.0"
__all__ = [
    "DamriskError",
    "InputError",
    "OutputError",
    "Results",
    "afc",
    "batch",
    "check",
    "demo",
    "ead",
    "explain",
    "init",
    "methods",
    "qgis",
    "run",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # Loaded on first use, so that `damrisk --help` need not wait for GDAL and numba.
        if name not in __all__:
            raise AttributeError(f"module 'damrisk' has no attribute {name!r}")
        module = "damrisk.results" if name == "Results" else f"damrisk.jobs.{name}"
        return getattr(import_module(module), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
