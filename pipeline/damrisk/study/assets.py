"""The [parcels] and [zones] tables."""

from typing import Literal, Self

from pydantic import Field, model_validator

from damrisk.study.base import Name, NotNegative, Positive
from damrisk.study.sources import FilePath, LayerOptions, LayerSource

# A column, columns to add, or one number for all.
Amount = Name | list[Name] | NotNegative


class AssetKeys(LayerOptions):
    """Where a layer keeps its people and property."""

    id: Name | None = None
    structure_value: Amount | None = None
    contents_value: Amount | None = None
    pop_day: Amount | None = None
    pop_night: Amount | None = None
    occupancy: Name | None = None
    construction: Name | None = None
    floor_height: Name | list[Name] | float | None = None
    storeys: Amount | None = None
    over_65_share: Amount | None = None
    exposure: Literal["wet_share", "whole"] = "wet_share"


class Parcels(LayerSource, AssetKeys):
    buffer_m: Positive | None = None  # sample this far around each footprint


class Zones(AssetKeys):
    method: Literal["auto", "parcels", "file", "grid", "table"] = "auto"
    path: FilePath | None = None
    size_m: Positive | None = None
    tolerance: float = Field(default=0.02, gt=0, lt=1)

    @model_validator(mode="after")
    def _keys_suit_method(self) -> Self:
        from_file = self.method in ("file", "table")
        needed = "path" if from_file else "size_m" if self.method == "grid" else None
        if needed and not self.given(needed):
            raise ValueError(f'method = "{self.method}" needs `{needed}`. Add it.')
        allowed = {"method", needed, *(AssetKeys.model_fields if from_file else ())}
        if self.method == "auto":
            allowed.add("tolerance")
        if stray := sorted(self.model_fields_set - allowed):
            raise ValueError(
                f'`{stray[0]}` has no effect with method = "{self.method}". '
                "Remove it, or change `method`."
            )
        return self

    @property
    def carries_assets(self) -> bool:
        describing_file = {"id", "exposure", *LayerOptions.model_fields}
        return bool(self.model_fields_set & (set(AssetKeys.model_fields) - describing_file))

    def as_parcels(self) -> Parcels:
        """The zone file, to be read as a parcel layer is."""
        shared = self.model_fields_set & set(Parcels.model_fields)
        return Parcels.model_construct(**{key: getattr(self, key) for key in shared})
