"""`damrisk explain`."""

from pathlib import Path
from typing import Annotated

import typer

import damrisk


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a run's results.")],
    scenario: Annotated[str, typer.Option("--scenario", metavar="ID", help="The scenario.")],
    zone: Annotated[
        str, typer.Option("--zone", metavar="ID", help="The zone, or a named population.")
    ],
) -> None:
    """Show one zone's arithmetic, from its water to its deaths and damage."""
    typer.echo(damrisk.explain(folder, scenario, zone))
