"""The `fgp` command."""

from fgpcore.cli.commands import main

__all__ = ["main"]
