"""`damrisk afc`: how big a flood a dam must pass, how much of it it can, and by when."""

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from damrisk.capacity.assessment import Assessment
from damrisk.capacity.cases import FailureCase
from damrisk.capacity.fallback import hazard_category, pmp_aep
from damrisk.findings import Findings
from damrisk.jobs import provenance
from damrisk.jobs.afc_steps.cases import gather_cases
from damrisk.jobs.afc_steps.passage import freeboard_needed, pass_acceptable_flood
from damrisk.jobs.afc_steps.risk import assess_risk, by_risk_procedure
from damrisk.jobs.afc_steps.routing import route_floods
from damrisk.jobs.afc_steps.standards import (
    by_fallback_option,
    by_small_dams_standard,
    rate_cases,
    small_dam_conditions,
)
from damrisk.progress import Progress, part_of, silent
from damrisk.study.afc import AfcStudy
from damrisk.study.load import Loaded, load_study, source_files
from damrisk.write.afc.answer import EDITION, answer_of
from damrisk.write.afc.summary import summary_of, write_summary
from damrisk.write.afc.tables import tables_of
from damrisk.write.swap.folder import output_folder
from damrisk.write.tables import write_csv_tables
from damrisk.zonal.cache import SampleCache


@dataclass(frozen=True, repr=False)
class AfcResults:
    """`summary` is what summary.json holds; docs/afc.md lists its keys and the tables."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    folder: Path | None = None  # where the outputs were written
    notice: str | None = None  # why `folder` is not the one asked for
    _answer: dict[str, str] = field(default_factory=dict)

    @property
    def findings(self) -> pd.DataFrame:
        return self.tables["findings"]

    def __repr__(self) -> str:
        return "\n".join(f"{question}: {answer}" for question, answer in self._answer.items())


def afc(
    study: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    progress: Progress = silent,
) -> AfcResults:
    """Assess a dam's acceptable flood capacity under Queensland's guideline of February 2007.

    Args:
        study: The study file.
        out: The folder for the report, summary.json and the tables. Without it nothing is written.
        progress: Called with a description of the stage, and the share of the work that is done.

    Raises:
        InputError: The study or one of its files is at fault.
        OutputError: The results could not be written. Earlier results are untouched.
    """
    findings = Findings()
    loaded = load_study(Path(study), AfcStudy, findings)
    files = source_files(loaded.study)
    if out is None:
        return _work_out(loaded, files, SampleCache(None), findings, progress)[0]

    from damrisk.write.afc.report import write_report  # matplotlib is slow to import

    inputs = [loaded.path]
    with output_folder(Path(out), inputs=inputs) as staging:
        cache = SampleCache.of_results(Path(out))
        results, assessment = _work_out(loaded, files, cache, findings, progress)
        inputs += files
        progress("Writing the report", 0.8)
        cache.save(staging.path)
        write_summary(results.summary, staging.path / "summary.json")
        write_csv_tables(results.tables, staging.path)
        write_report(loaded.study, assessment, results.summary, results.tables, staging.path)
    return replace(results, folder=staging.final, notice=staging.notice)


def _work_out(
    loaded: Loaded[AfcStudy],
    files: list[Path],
    cache: SampleCache,
    findings: Findings,
    progress: Progress,
) -> tuple[AfcResults, Assessment]:
    """The consequence study's files are added to `files`."""
    study, file, linked = loaded.study, loaded.path.name, None
    if study.consequences:
        from damrisk.jobs.afc_steps.consequences import cases_from_study  # loads GDAL and numba

        path = study.consequences.study
        linked = cases_from_study(study, path, cache, findings, part_of(progress, 0, 0.6))
        files += linked.files
        if linked.synthetic:
            study = study.model_copy(update={"synthetic": True})
            loaded = replace(loaded, study=study)
    progress("Assessing the capacity", 0.6)
    assessment = _assess(study, gather_cases(study, linked, file, findings), file, findings)
    checksums = {path: cache.checksum(path) for path in files}
    methods = {"method:afc": study.method, "guideline": EDITION}
    tables = tables_of(study, assessment) | {
        "findings": provenance.findings_table(findings),
        "run_info": provenance.run_info(loaded, checksums, methods),
    }
    summary = summary_of(study, assessment, tables)
    return AfcResults(summary, tables, _answer=answer_of(study, assessment)), assessment


def _assess(study: AfcStudy, cases: list[FailureCase], file: str, findings: Findings) -> Assessment:
    area_km2 = study.dam.catchment_area_km2
    pmp = None if area_km2 is None else pmp_aep(area_km2)
    conditions = small_dam_conditions(study, cases)
    if study.method == "small_dam":
        required = by_small_dams_standard(cases, conditions, file, findings)
    # Only the fall-back option uses the ratings' AEPs, and it always has a catchment area.
    ratings = rate_cases(study, cases, pmp or pmp_aep(0), file, findings)
    if study.method == "fallback":
        required = by_fallback_option(ratings, pmp or 0, findings)
    routing, risk = route_floods(study, pmp, file, findings), None
    if study.method == "risk":
        routed_aep = routing.failure_aep if routing and routing.floods else None
        risk = assess_risk(study, cases, routed_aep, file, findings)
        required = by_risk_procedure(risk, pmp, findings)
    elif study.upgrades:
        findings.warn("upgrades_unused", 'Upgrades are weighed only with method = "risk".')
    freeboard = freeboard_needed(study.freeboard, findings)
    return Assessment(
        cases=cases,
        requirement=required,
        pmp_aep=pmp,
        hazard_category=hazard_category(ratings) if ratings else None,
        conditions=conditions,
        ratings=ratings if study.method == "fallback" else [],
        risk=risk,
        freeboard=freeboard,
        routing=routing,
        passage=pass_acceptable_flood(study, routing, required, freeboard, file, findings),
    )
