"""Checking the studies of `damrisk ead` and `damrisk afc`."""

from pathlib import Path

from damrisk.jobs.check_files import FileChecks
from damrisk.jobs.check_report import Report
from damrisk.progress import Progress
from damrisk.study.afc import AfcStudy
from damrisk.study.ead import EadStudy
from damrisk.study.flood import FloodRasters
from damrisk.study.load import load_study, parts_of
from damrisk.study.sources import TableSource


def check_ead(path: Path, report: Report, progress: Progress) -> None:
    study = load_study(path, EadStudy, report.findings).study
    checks = FileChecks(report, path.name, study.units)
    checks.tables(parts_of(study, TableSource))
    floods = {f"flood {n}": f.rasters for n, f in enumerate(parts_of(study, FloodRasters), start=1)}
    sound = checks.rasters(floods, progress)
    if study.parcels and (
        inventory := checks.layer("[parcels]", study.parcels, need_geometry=True)
    ):
        checks.overlay(sound, study.parcels, inventory)


def check_afc(path: Path, report: Report, progress: Progress) -> None:
    study = load_study(path, AfcStudy, report.findings).study
    FileChecks(report, path.name, study.units).tables(parts_of(study, TableSource))
