"""Buildings as the methods see them, and how much of each is exposed."""

from dataclasses import dataclass

from damrisk.records import Columns, Floats, Ints

CONSTRUCTIONS = (
    "poor",
    "mobile_home",
    "unanchored_timber",
    "timber",
    "masonry",
    "concrete",
    "steel",
    "large_concrete",
)
AMOUNTS = ("pop_day", "pop_night", "structure_value", "contents_value")


@dataclass(frozen=True)
class Buildings(Columns):
    """One entry for each parcel, or for each exposed piece of one. Nothing is unknown."""

    pop_day: Floats
    pop_night: Floats
    structure_value: Floats
    contents_value: Floats
    houses: Floats  # 1 for a parcel where people sleep
    curve: Ints  # into DamageCurves.names
    construction: Ints  # into CONSTRUCTIONS
    floor_height_m: Floats
    storeys: Floats
    over_65_share: Floats
