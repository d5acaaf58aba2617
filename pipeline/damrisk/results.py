"""What a run returns."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from damrisk.records import DepthPreview
from damrisk.units import UnitSystem


@dataclass(frozen=True, repr=False)
class Results:
    """A study's results. `tables` holds every table by name; docs/outputs.md lists the columns."""

    name: str
    currency: str
    tables: dict[str, pd.DataFrame]
    zones: gpd.GeoDataFrame | None  # None for a study with no geometry
    synthetic: bool = False
    units: UnitSystem = "si"  # the study's, for display; the tables are always SI
    folder: Path | None = None  # where the outputs were written
    notice: str | None = None  # why `folder` is not the one asked for
    _previews: dict[str, DepthPreview] = field(default_factory=dict)

    @property
    def zone_results(self) -> pd.DataFrame:
        return self.tables["zone_results"]

    @property
    def scenario_summary(self) -> pd.DataFrame:
        return self.tables["scenario_summary"]

    @property
    def risk_summary(self) -> pd.DataFrame:
        return self.tables["risk_summary"]

    @property
    def fn_curve(self) -> pd.DataFrame:
        return self.tables["fn_curve"]

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"]

    @property
    def run_info(self) -> pd.DataFrame:
        return self.tables["run_info"]

    def map(self) -> Any:
        """The interactive map. It shows itself in a notebook, and has `save(path)`."""
        from damrisk.write.maps.webmap import inline_map

        return inline_map(self)

    def __repr__(self) -> str:
        return f"<Results of {self.name!r}: {', '.join(self.tables)}>"
