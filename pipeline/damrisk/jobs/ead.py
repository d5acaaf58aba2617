"""`damrisk ead`: expected annual damage and the performance of plans (EM 1110-2-1619)."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

import pandas as pd

from damrisk.economics.analysis import analyse
from damrisk.economics.draws import Stream
from damrisk.economics.function_sampling import FEWEST_DRAWS
from damrisk.economics.results import EadResults
from damrisk.errors import Problems
from damrisk.findings import Findings
from damrisk.jobs import provenance
from damrisk.jobs.ead_steps import checks as ead_checks
from damrisk.jobs.ead_steps.appraisal import Appraisal
from damrisk.jobs.ead_steps.conditions import assemble, read_tables
from damrisk.jobs.ead_steps.tables import result_tables
from damrisk.progress import Progress, part_of, silent
from damrisk.read.ead_table import Reading
from damrisk.study.ead import EadStudy
from damrisk.study.ead_cases import describe_cases
from damrisk.study.load import Loaded, load_study, source_files
from damrisk.write.ead.outputs import write_outputs
from damrisk.write.swap.folder import output_folder
from damrisk.zonal.cache import SampleCache


def ead(
    study: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    progress: Progress = silent,
) -> EadResults:
    """Work out expected annual damage, and each plan's benefits and performance.

    Args:
        study: The study file.
        out: The folder for the outputs. Without it nothing is written.
        progress: Called with a description of the stage, and the share of the work that is done.

    Raises:
        InputError: The study or one of its files is at fault.
        OutputError: The results could not be written. Earlier results are untouched.
    """
    findings = Findings()
    progress("Reading the inputs", 0.0)
    loaded = load_study(Path(study), EadStudy, findings)
    files = [loaded.path, *source_files(loaded.study)]
    if out is None:
        return _work_out(loaded, files, SampleCache(None), findings, progress)
    with output_folder(Path(out), inputs=files) as staging:
        cache = SampleCache.of_results(Path(out))
        results = _work_out(loaded, files, cache, findings, part_of(progress, 0.0, 0.7))
        cache.save(staging.path)
        write_outputs(results, staging.path, part_of(progress, 0.7, 1.0))
    return replace(results, folder=staging.final, notice=staging.notice)


def _work_out(
    loaded: Loaded[EadStudy],
    files: list[Path],
    cache: SampleCache,
    findings: Findings,
    progress: Progress,
) -> EadResults:
    study = loaded.study
    reading = Reading(loaded.path.name, study.units, findings)
    cases = describe_cases(study, reading.file)
    read = read_tables(cases, reading)
    built = {}
    if any("floods" in keys for keys in cases.values()):
        from damrisk.jobs.ead_steps.bridge import build_functions  # GDAL is slow to import

        first_part = part_of(progress, 0.0, 0.5)
        built = build_functions(
            study, cases, read, reading, cache=cache, files=files, progress=first_part
        )
        progress = part_of(progress, 0.5, 1.0)
    conditions, problems = {}, Problems()
    for case in cases:
        from_parcels = built[case].functions if case in built else ()
        conditions[case] = assemble(case, read[case], from_parcels, reading)
        with problems.gather():
            ead_checks.refuse_late_start(case, conditions[case], reading)
    problems.raise_any()

    by_condition, cost_error = analyse(
        conditions.values(), study.events, **study.sampling.model_dump(), progress=progress
    )
    analyses = {case: by_condition[condition] for case, condition in conditions.items()}
    ead_checks.check_plans(study, cases, findings)
    ead_checks.check_results(analyses, study.sampling.tolerance, findings)
    draws = Stream(study.sampling.seed).next(FEWEST_DRAWS)
    tables, zones = result_tables(Appraisal(study, analyses, cost_error), draws), None
    if built:
        from damrisk.jobs.ead_steps.floods import check_floods, flood_table
        from damrisk.jobs.ead_steps.zones import zone_damage

        check_floods(built, analyses, findings)
        tables["floods"] = flood_table(built, analyses)
        if (zones := zone_damage(study, built, analyses, draws)) is not None:
            tables["zone_damage"] = pd.DataFrame(zones.drop(columns="geometry"))

    settings = {"method:sampling": study.sampling.method, **study.economics.model_dump()}
    settings |= study.sampling.model_dump(exclude={"method"})
    checksums = {path: cache.checksum(path) for path in dict.fromkeys(files[1:]) if path.is_file()}
    tables |= {
        "methods": pd.DataFrame(
            reading.methods, columns=["topic", "method", "publication", "status"]
        ),
        "findings": provenance.findings_table(findings),
        "run_info": provenance.run_info(
            loaded,
            checksums,
            {key: str(each) for key, each in settings.items() if each is not None},
        ),
    }
    return EadResults(study.name, study.currency, tables, zones, study.synthetic, study.units)
