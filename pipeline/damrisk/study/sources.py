"""How a study names its input files."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from damrisk.study.base import Name, Section


def _beside_study(typed: object, info: ValidationInfo) -> Path:
    if isinstance(typed, Path):
        return typed
    if not isinstance(typed, str) or not typed.strip():
        raise ValueError("give a file's path, in quotes.")
    folder: Path = info.context["folder"] if info.context else Path()
    return folder / typed.replace("\\", "/")


FilePath = Annotated[Path, BeforeValidator(_beside_study)]
Crs = str | int


class FileSource(Section):
    """A file, given as a bare path or in the long form `{ path = ... }`."""

    path: FilePath

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, typed: Any) -> Any:
        return {"path": typed} if isinstance(typed, str | Path) else typed


class RasterSource(FileSource):
    unit: str | None = None
    nodata: float | None = None
    crs: Crs | None = None
    band: int = Field(default=1, ge=1)
    variable: Name | None = None  # of a NetCDF file


class TableOptions(Section):
    """Keys that settle what a table's file leaves ambiguous."""

    sheet: Name | None = None
    encoding: Name | None = None
    decimal: Literal[".", ","] | None = None


class TableSource(FileSource, TableOptions):
    """A CSV or xlsx file."""


class LayerOptions(TableOptions):
    layer: Name | None = None
    crs: Crs | None = None
    engine: Literal["pyogrio", "fiona"] = "pyogrio"
    x: Name | None = None
    y: Name | None = None


class LayerSource(FileSource, LayerOptions):
    """A vector layer, or a table with coordinates."""
