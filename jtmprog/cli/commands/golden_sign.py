"""`golden sign`."""

import typer

app = typer.Typer()
