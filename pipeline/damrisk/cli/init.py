"""`damrisk init`."""

from pathlib import Path
from typing import Annotated

import typer

import damrisk


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="The folder with the rasters and parcels.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="The new file. Default: FOLDER/study.toml."),
    ] = None,
) -> None:
    """Draft a study file from the files in a folder. No file is overwritten."""
    draft = damrisk.init(folder, out)
    typer.echo(f"Drafted {draft}")
    typer.echo(f'Settle its lines marked TO DO, then run: damrisk check "{draft}"')
