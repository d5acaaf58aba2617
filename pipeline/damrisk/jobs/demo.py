"""`damrisk.demo`."""

from os import PathLike
from pathlib import Path

from damrisk.jobs.run import run
from damrisk.progress import Progress, part_of, silent
from damrisk.results import Results
from damrisk.synthetic.valley import SIZE, write_valley


def demo(folder: str | PathLike[str], *, size: int = SIZE, progress: Progress = silent) -> Results:
    """Write a synthetic study of `size` parcels to folder/study.toml, and run it.

    The results go to folder/results. No file of yours is overwritten.
    """
    progress("Making the synthetic valley", 0.0)
    study = write_valley(Path(folder), size=size)
    return run(study, study.with_name("results"), progress=part_of(progress, 0.1, 1.0))
