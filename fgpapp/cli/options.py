"""The arguments and flags that commands share."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from fgpcore.crisp import READINGS
from fgpcore.model import AGGREGATES, LIMITS, METHOD_NAMES


def option(text: str, metavar: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, show_default=False)


File = Annotated[
    str, typer.Argument(metavar="FILE", help="A problem file in any format, or a sample's name.")
]
Data = Annotated[list[Path] | None, option("New tables for the model. It may be repeated.", "FILE")]
Method = Annotated[str | None, option(", ".join(METHOD_NAMES), "M")]
Alpha = Annotated[str | None, option("How plausible a number must be to count, from 0 to 1.", "A")]
Reading = Annotated[str | None, option(", ".join(READINGS), "R")]
Aggregate = Annotated[str | None, option(", ".join(AGGREGATES), "G")]
Limits = Annotated[str | None, option(", ".join(LIMITS), "L")]
TimeLimit = Annotated[str | None, option("Seconds for each solve; 60 unless the file says otherwise.", "S")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Scheduler = Annotated[str | None, option("Run sweeps on this Dask cluster.", "ADDRESS")]
