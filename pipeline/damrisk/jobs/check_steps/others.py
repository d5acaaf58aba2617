"""Checking the studies of `damrisk ead` and `damrisk afc`.

Their curves and cases are checked against one another as they are used. So once each file is
sound the study is worked out, and only its findings are kept.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from damrisk.findings import Finding, Findings
from damrisk.jobs.check_steps.files import FileChecks
from damrisk.jobs.check_steps.report import Report
from damrisk.progress import Progress, part_of
from damrisk.study.flood import FloodRasters
from damrisk.study.load import load_study, parts_of
from damrisk.study.sources import TableSource


def check_ead(path: Path, report: Report, progress: Progress) -> None:
    from damrisk.jobs.ead import ead
    from damrisk.study.ead import EadStudy

    study = load_study(path, EadStudy, report.findings).study
    checks = FileChecks(replace(report, findings=Findings()), path.name, study.units)
    checks.tables(parts_of(study, TableSource))
    if study.parcels:
        checks.layer("[parcels]", study.parcels, need_geometry=True)
    floods = {f"flood {n}": f.rasters for n, f in enumerate(parts_of(study, FloodRasters), start=1)}
    checks.rasters(floods, part_of(progress, 0.0, 0.4))
    _finish(report, checks, lambda: ead(path, progress=part_of(progress, 0.4, 1.0)).findings)


def check_afc(path: Path, report: Report, progress: Progress) -> None:
    from damrisk.jobs.afc import afc
    from damrisk.study.afc import AfcStudy

    study = load_study(path, AfcStudy, report.findings).study
    checks = FileChecks(replace(report, findings=Findings()), path.name, study.units)
    checks.tables(parts_of(study, TableSource))
    _finish(report, checks, lambda: afc(path, progress=progress).findings)


def _finish(report: Report, checks: FileChecks, work_out: Callable[[], pd.DataFrame]) -> None:
    if not report.problems.messages:
        with report.problems.gather():
            rows = work_out()[["severity", "code", "message"]].to_numpy()
            report.findings.extend(Finding(*row) for row in rows)
            return
    report.findings.extend(checks.report.findings)
