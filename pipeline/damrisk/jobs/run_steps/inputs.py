"""Everything that a study names, read and checked, short of the rasters' cells."""

from dataclasses import dataclass
from pathlib import Path

import pyproj

from damrisk.consequence.buildings import Buildings
from damrisk.consequence.stock import build_stock
from damrisk.errors import InputError, Problems
from damrisk.findings import Findings
from damrisk.jobs.run_steps.layout import read_zone_layer, working_crs
from damrisk.jobs.run_steps.risk import RiskInputs, read_risk
from damrisk.jobs.run_steps.toolkit import MortalityFunction, Toolkit, read_toolkit
from damrisk.read.assets import Inventory, read_parcels
from damrisk.read.inundation import read_inundation
from damrisk.read.rasters.info import RasterInfo, describe_raster
from damrisk.records import Hydraulics
from damrisk.study.load import Loaded, source_files
from damrisk.study.study import Study


@dataclass(frozen=True)
class Inputs:
    study: Study
    place: str  # the study file's name, for messages
    inventory: Inventory
    stock: Buildings
    zone_layer: Inventory | None  # where zones are drawn over separate parcels
    inundation: dict[str, Hydraulics]  # by scenario, in a study of zone tables
    toolkit: Toolkit
    risk: RiskInputs
    crs: pyproj.CRS | None  # projected; None without geometry
    files: list[Path]

    @property
    def has_values(self) -> bool:
        return not self.inventory.unknown >= {"structure_value", "contents_value"}

    @property
    def is_whole(self) -> bool:
        """Whether any water on a parcel exposes all of it."""
        return self.study.inundation is not None or self.study.asset_layer[1].exposed_whole


def scenario_key(place: str, scenario: str) -> str:
    return f'{place}: scenario "{scenario}"'


def read_inputs(
    loaded: Loaded[Study], findings: Findings, mortality: MortalityFunction | None = None
) -> Inputs:
    """One error lists the problems of every file."""
    study, place = loaded.study, loaded.path.name
    problems = Problems()
    inventory = toolkit = zone_layer = None
    inundation: dict[str, Hydraulics] = {}
    with problems.gather():
        inventory = _read_inventory(study, place, findings)
    with problems.gather():
        toolkit = read_toolkit(study, place, findings, mortality)
    with problems.gather():
        risk = read_risk(study, loaded.path, findings)
    if study.parcels is not None:
        with problems.gather():
            zone_layer = read_zone_layer(study.zones, place, study.units, findings)
    rasters = _describe_rasters(study, place, problems)
    if inventory is not None:
        with problems.gather():
            inundation = _read_zone_water(study, place, inventory, findings)
    if inventory is not None and toolkit is not None:
        with problems.gather():
            stock = build_stock(
                inventory.assets,
                toolkit.curves.names,
                default_occupancy=study.model.default_occupancy,
                default_construction=study.model.default_construction,
                place=place,
                findings=findings,
            )
    problems.raise_any()
    assert inventory is not None
    assert toolkit is not None

    files = [*source_files(study), *inventory.files, *(zone_layer.files if zone_layer else ())]
    files += [path for raster in rasters for path in raster.files]
    return Inputs(
        study=study,
        place=place,
        inventory=inventory,
        stock=stock,
        zone_layer=zone_layer,
        inundation=inundation,
        toolkit=toolkit,
        risk=risk,
        crs=working_crs(inventory, rasters[0].crs if rasters else None),
        files=[path for path in dict.fromkeys(files) if path.is_file()],
    )


def _read_inventory(study: Study, place: str, findings: Findings) -> Inventory:
    table, parcels = study.asset_layer
    key = f"{place}: {table}"
    need_geometry = study.inundation is None
    inventory = read_parcels(parcels, key, study.units, findings, need_geometry=need_geometry)
    if missing := sorted(inventory.unknown & {"pop_day", "pop_night"}):
        raise InputError(
            f"{key}: deaths cannot be worked out without `{'` and `'.join(missing)}`. Name the "
            "columns, estimate them from dwellings or census blocks, or write 0 for nobody."
        )
    return inventory


def _describe_rasters(study: Study, place: str, problems: Problems) -> list[RasterInfo]:
    described = {}
    for name, variant in study.variants.items():
        for key, source in variant.scenario.rasters.items():
            if source not in described:
                with problems.gather():
                    described[source] = describe_raster(
                        source, f"{scenario_key(place, name)}, {key}"
                    )
    return list(described.values())


def _read_zone_water(
    study: Study, place: str, inventory: Inventory, findings: Findings
) -> dict[str, Hydraulics]:
    if study.inundation is None:
        return {}
    rows = {
        name: variant.scenario.inundation or variant.origin
        for name, variant in study.variants.items()
        if not variant.scenario.sources
    }
    floods = read_inundation(
        study.inundation,
        f"{place}: [inundation]",
        rows.values(),
        inventory.assets.id,
        units=study.units,
        wet_depth_m=study.model.wet_depth_m,
        findings=findings,
    )
    return {name: floods[rows_name] for name, rows_name in rows.items()}
