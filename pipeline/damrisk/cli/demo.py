"""`damrisk demo`."""

from pathlib import Path
from typing import Annotated

import typer

import damrisk


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the demo.")],
) -> None:
    """Write a synthetic study to DIR/study.toml, and run it into DIR/results."""
    from damrisk.cli.summary import show_results
    from damrisk.cli.terminal import progress_display

    with progress_display() as progress:
        results = damrisk.demo(folder, progress=progress)
    show_results(results)
