"""`damrisk methods`."""

import textwrap

import typer

import damrisk


def command() -> None:
    """List the built-in methods, with their publications."""
    for topic, methods in damrisk.methods().groupby("topic", sort=False):
        typer.secho(f"\n{topic}", bold=True)
        for each in methods.itertuples():
            typer.echo(f"  {each.method}")
            for text in (each.summary, f"Source: {each.publication} [{each.status}]"):
                typer.echo(textwrap.indent(textwrap.fill(text, 90), " " * 6))
