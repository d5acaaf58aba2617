"""What `damrisk.ead` returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from damrisk.units import UnitSystem

if TYPE_CHECKING:
    import geopandas as gpd


@dataclass(frozen=True, repr=False)
class EadResults:
    """`tables` holds every table by name; docs/ead.md lists the columns."""

    name: str
    currency: str
    tables: dict[str, pd.DataFrame]
    zones: "gpd.GeoDataFrame | None"  # `zone_damage` with geometry; None without parcels
    synthetic: bool = False
    units: UnitSystem = "si"  # the study's, for display; the tables are always SI
    folder: Path | None = None  # where the outputs were written
    notice: str | None = None  # why `folder` is not the one asked for

    @property
    def plans(self) -> pd.DataFrame:
        return self.tables["plans"]

    @property
    def reaches(self) -> pd.DataFrame:
        return self.tables["reaches"]

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"]

    @property
    def run_info(self) -> pd.DataFrame:
        return self.tables["run_info"]

    def __repr__(self) -> str:
        return f"<Expected annual damage of {self.name!r}: {', '.join(self.tables)}>"
