"""The [model] table: which methods turn water into deaths and damage."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from damrisk.phrases import suggestion
from damrisk.study.base import Name, NotNegative, Section, Share
from damrisk.study.sources import TableSource

MORTALITY_METHODS = ("rapid_rise", "graham_1999", "jonkman_2007", "new_orleans", "submergence")
COLLAPSE_METHODS = ("construction_type", "clausen_clark", "rescdam", "none")
JRC_REGIONS = ("africa", "asia", "europe", "north_america", "oceania", "south_america")
DAMAGE_METHODS = ("usace", *(f"jrc_{region}" for region in JRC_REGIONS))


def name_or_file(names: tuple[str, ...]) -> Callable[[object], object]:
    """A validator that takes a built-in's name, and reads any other text as a table's path."""

    def tell_apart(typed: object) -> object:
        if not isinstance(typed, str) or typed in names:
            return typed
        if PurePath(typed).suffix:
            return {"path": typed}
        raise ValueError(
            f'"{typed}" is neither built in nor a file. {suggestion(typed, names)}',
        )

    return tell_apart


class MortalityTable(TableSource):
    applies_to: Literal["remaining", "everyone"] = "remaining"
    interpolation: Literal["linear", "log"] = "linear"


class Model(Section):
    day_share: Share = 0.25
    wet_depth_m: NotNegative = 0.0
    mortality: Annotated[str | MortalityTable, BeforeValidator(name_or_file(MORTALITY_METHODS))] = (
        "rapid_rise"
    )
    collapse: Annotated[str | TableSource, BeforeValidator(name_or_file(COLLAPSE_METHODS))] = (
        "construction_type"
    )
    damage_curves: Annotated[str | TableSource, BeforeValidator(name_or_file(DAMAGE_METHODS))] = (
        "usace"
    )
    # The Colliery report's typical house (section 4.2.5): two storeys of timber, with a basement.
    default_occupancy: Name = "RES1-2SWB"
    default_construction: Name = "timber"
    # Queensland guideline, section 3.4. The low end of its range gives the greater increment.
    no_breach_rate: float = Field(default=1e-4, ge=1e-4, le=1e-3)
