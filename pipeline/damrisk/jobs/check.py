"""`damrisk check`: every problem with a study's inputs, and what was understood of each."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from damrisk.jobs.check_steps.files import FileChecks, Rasters
from damrisk.jobs.check_steps.others import check_afc, check_ead
from damrisk.jobs.check_steps.report import Checked, Report, describe_flood
from damrisk.jobs.run_steps.assessment import assess_study
from damrisk.jobs.run_steps.cautions import raise_cautions
from damrisk.jobs.run_steps.floods import find_floods
from damrisk.jobs.run_steps.inputs import Inputs, read_inputs
from damrisk.progress import Progress, part_of, silent
from damrisk.study.assets import Parcels, Zones
from damrisk.study.flood import RASTER_QUANTITIES, RasterKeys
from damrisk.study.kinds import kind_of
from damrisk.study.load import Loaded, load_study, parts_of, read_study_file
from damrisk.study.salvage import salvage
from damrisk.study.sources import TableSource
from damrisk.study.study import Study
from damrisk.zonal.cache import SampleCache


def check(study: str | PathLike[str], *, progress: Progress = silent) -> Checked:
    """Check a study of any kind, and write nothing.

    Bad input raises nothing here. The result has `ok`, `errors` (a list of messages), and the
    data frames `findings` and `inputs` (what was understood of each input).
    """
    path, report = Path(study), Report()
    with report.problems.gather():
        _, typed = read_study_file(path, report.findings)
        if kind_of(typed) == "ead":
            check_ead(path, report, progress)
        elif kind_of(typed) == "afc":
            check_afc(path, report, progress)
        else:
            _check_run(path, typed, report, progress)
    return report.finished()


def _check_run(path: Path, typed: dict[str, Any], report: Report, progress: Progress) -> None:
    loaded = None
    with report.problems.gather():
        loaded = load_study(path, Study, report.findings)
    if loaded is None:
        _check_sound_parts(path, typed, report, progress)
    else:
        _check_whole(loaded, report, progress)


def _check_whole(loaded: Loaded[Study], report: Report, progress: Progress) -> None:
    study, inputs = loaded.study, None
    checks = FileChecks(report, loaded.path.name, study.units, study.model.wet_depth_m)
    name, parcels = study.asset_layer
    with report.problems.gather():
        inputs = read_inputs(loaded, report.findings)
    if inputs is None:
        inventory = checks.layer(name, parcels, need_geometry=study.inundation is None)
    else:
        checks.describe_layer(name, parcels, inventory := inputs.inventory)
        if inputs.zone_layer is not None:
            checks.describe_layer("[zones]", study.zones.as_parcels(), inputs.zone_layer)
        checks.tables(parts_of(study, TableSource))
    floods = {f'scenario "{name}"': each.scenario.rasters for name, each in study.variants.items()}
    sound = checks.rasters(floods, part_of(progress, 0.1, 0.6))
    if inputs is not None and not report.problems.messages:
        with report.problems.gather():
            return _rehearse(inputs, report, part_of(progress, 0.6, 1.0))
    if inventory is not None:
        checks.overlay(sound, parcels, inventory)
    return None


def _rehearse(inputs: Inputs, report: Report, progress: Progress) -> None:
    """Go far enough to raise the cautions that a run would, short of zoning and of risk."""
    if inputs.study.zones.method == "auto":
        by_parcel = inputs.study.model_copy(update={"zones": Zones(method="parcels")})
        inputs = replace(inputs, study=by_parcel)
    floods = find_floods(inputs, SampleCache(None), report.findings, progress, previews=False)
    raise_cautions(inputs, assess_study(inputs, floods), report.findings)
    for name, water in floods.by_parcel.items():
        words = describe_flood(inputs.inventory, water, whole=inputs.is_whole)
        report.inputs.append((f'scenario "{name}"', inputs.study.asset_layer[1].path.name, words))


def _check_sound_parts(
    path: Path, typed: dict[str, Any], report: Report, progress: Progress
) -> None:
    units = typed.get("units")
    checks = FileChecks(report, path.name, units if units in ("si", "us") else None)
    name = "parcels" if "parcels" in typed else "zones"
    parcels, inventory = salvage(Parcels, typed.get(name), path), None
    if parcels is not None:
        inventory = checks.layer(f"[{name}]", parcels, need_geometry="inundation" not in typed)
    sound = checks.rasters(_sound_rasters(path, typed.get("scenarios")), progress)
    if parcels is not None and inventory is not None:
        checks.overlay(sound, parcels, inventory)


def _sound_rasters(path: Path, scenarios: Any) -> dict[str, Rasters]:
    floods: dict[str, Rasters] = {}
    for number, typed in enumerate(scenarios if isinstance(scenarios, list) else [], start=1):
        if isinstance(typed, dict):
            name = f'scenario "{typed["id"]}"' if "id" in typed else f"scenarios, entry {number}"
            keys = [salvage(RasterKeys, {key: typed.get(key)}, path) for key in RASTER_QUANTITIES]
            floods[name] = {k: v for each in keys if each for k, v in each.rasters.items()}
    return floods
