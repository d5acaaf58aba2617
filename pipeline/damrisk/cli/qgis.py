"""`damrisk qgis`."""

from pathlib import Path
from typing import Annotated

import typer

import damrisk


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder for the files.")],
) -> None:
    """Write the QGIS Processing script and the .qml styles."""
    typer.echo(
        f"Wrote {damrisk.qgis(folder).absolute()} and the styles beside it.\n"
        "In QGIS, open the Processing Toolbox, click the Python icon, choose "
        '"Add Script to Toolbox" and pick that file.'
    )
