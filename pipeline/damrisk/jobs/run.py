"""`damrisk run`: from a study file to its results."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from damrisk.errors import InputError
from damrisk.findings import Findings
from damrisk.jobs import provenance
from damrisk.jobs.run_steps import comparisons, people_tables, result_tables
from damrisk.jobs.run_steps.assessment import Assessment, assess_study
from damrisk.jobs.run_steps.cautions import raise_cautions
from damrisk.jobs.run_steps.floods import find_floods
from damrisk.jobs.run_steps.impacts import by_option
from damrisk.jobs.run_steps.inputs import Inputs, read_inputs
from damrisk.jobs.run_steps.method_notes import methods_used
from damrisk.jobs.run_steps.risk import risk_tables
from damrisk.jobs.run_steps.toolkit import MortalityFunction
from damrisk.jobs.run_steps.zone_buildings import zone_buildings
from damrisk.phrases import suggestion
from damrisk.progress import Progress, part_of, silent
from damrisk.results import Results
from damrisk.study.load import Loaded, load_study
from damrisk.study.study import Study
from damrisk.write.outputs import OUTPUTS, write_outputs
from damrisk.write.swap.folder import output_folder
from damrisk.zonal.cache import SampleCache

_DRAWN = {"map", "figures", "report"}


def run(
    study: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    only: str | Iterable[str] | None = None,
    mortality: MortalityFunction | None = None,
    progress: Progress = silent,
) -> Results:
    """Work out a study's consequences and risk.

    Args:
        study: The study file.
        out: The folder for the outputs. Without it nothing is written.
        only: Which of csv, gpkg, xlsx, map, figures and report to write. The default is all.
        mortality: A function to use in place of the study's method. It is given a data frame with
            a row for each building in wet ground, and returns the share of those remaining who die.
        progress: Called with a description of the stage, and the share of the work that is done.

    Raises:
        InputError: The study or one of its files is at fault.
        OutputError: The results could not be written. Earlier results are untouched.
    """
    outputs = chosen_outputs(only)
    findings = Findings()
    progress("Reading the inputs", 0.0)
    loaded = load_study(Path(study), Study, findings)
    inputs = read_inputs(loaded, findings, mortality)
    if out is None:
        return _work_out(loaded, inputs, SampleCache(None), findings, progress, previews=True)

    with output_folder(Path(out), inputs=[loaded.path, *inputs.files]) as staging:
        cache = SampleCache.of_results(Path(out))
        previews = bool(_DRAWN & set(outputs))
        first_part = part_of(progress, 0.0, 0.7)
        with cache.checksums_begun(inputs.files):
            results = _work_out(loaded, inputs, cache, findings, first_part, previews=previews)
        cache.save(staging.path)
        write_outputs(results, staging.path, outputs, part_of(progress, 0.7, 1.0))
    return replace(results, folder=staging.final, notice=staging.notice)


def chosen_outputs(only: str | Iterable[str] | None) -> list[str]:
    if only is None:
        return list(OUTPUTS)
    names = [name.strip().lower() for name in (only.split(",") if isinstance(only, str) else only)]
    for name in names or [""]:
        if name not in OUTPUTS:
            raise InputError(f'--only: "{name}" is not an output. {suggestion(name, OUTPUTS)}')
    return names


def _work_out(
    loaded: Loaded[Study],
    inputs: Inputs,
    cache: SampleCache,
    findings: Findings,
    progress: Progress,
    *,
    previews: bool,
) -> Results:
    study = inputs.study
    floods = find_floods(inputs, cache, findings, part_of(progress, 0.05, 0.7), previews=previews)
    progress("Working out consequences", 0.7)
    assessment = assess_study(inputs, floods)
    raise_cautions(inputs, assessment, findings)
    tables = _tables(inputs, assessment, findings)
    if study.uncertainty is not None:
        from damrisk.jobs.run_steps.uncertainty_tables import uncertainty_tables  # it loads numba

        drawing = part_of(progress, 0.75, 1.0)
        tables |= uncertainty_tables(
            inputs, study.uncertainty, floods, assessment.exposures, findings, drawing
        )

    methods = methods_used(inputs)
    settings = {f"method:{t}": ", ".join(rows["method"]) for t, rows in methods.groupby("topic")}
    settings |= {"method:zones": study.zones.method, "day_share": str(study.model.day_share)}
    checksums = {path: cache.checksum(path) for path in inputs.files}
    tables |= {
        "methods": methods,
        "findings": provenance.findings_table(findings),
        "run_info": provenance.run_info(loaded, checksums, settings),
    }
    return Results(
        name=study.name,
        currency=study.currency,
        tables=tables,
        zones=result_tables.zones_layer(inputs, floods.zoning),
        synthetic=study.synthetic,
        units=study.units,
        _previews=floods.previews,
    )


def _tables(inputs: Inputs, assessment: Assessment, findings: Findings) -> dict[str, pd.DataFrame]:
    study, zoning = inputs.study, assessment.floods.zoning
    places = np.r_[zoning.ids, np.array(list(study.populations), dtype=object)]
    # The tables that raise no finding are made on a second core, so findings keep their order.
    with ThreadPoolExecutor(1) as beside:
        by_zone = beside.submit(result_tables.zone_results, inputs, assessment)
        buildings = beside.submit(zone_buildings, inputs, zoning)
        risk = risk_tables(inputs.risk, by_option(study, assessment.outcomes), places, findings)
        methods = comparisons.method_comparison(inputs, assessment)
    tables = {
        "scenario_summary": result_tables.scenario_summary(inputs, assessment),
        "zone_results": by_zone.result(),
        **risk,
        "zone_buildings": buildings.result(),
        "method_comparison": methods,
    }
    by_parcel = tables["zone_results"]
    if assessment.ungrouped is not None:
        by_parcel = result_tables.zone_results(inputs, assessment.ungrouped)
        tables["aggregation_error"] = comparisons.aggregation_error(inputs, assessment, findings)
        tables["parcel_zones"] = result_tables.parcel_zones(inputs, zoning)
    tables["people_by_hazard"] = people_tables.people_by_hazard(by_parcel)
    tables["people_by_arrival"] = people_tables.people_by_arrival(by_parcel)
    return tables
