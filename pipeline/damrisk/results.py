"""What a run returns."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from damrisk.records import DepthPreview
from damrisk.tabulated import Tabulated


@dataclass(frozen=True, repr=False)
class Results(Tabulated):
    """A study's results. `tables` holds every table by name; docs/outputs.md lists the columns."""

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

    def map(self) -> Any:
        """The interactive map. It shows itself in a notebook, and has `save(path)`."""
        from damrisk.write.maps.webmap import inline_map

        return inline_map(self)

    def __repr__(self) -> str:
        return f"<Results of {self.name!r}: {', '.join(self.tables)}>"
