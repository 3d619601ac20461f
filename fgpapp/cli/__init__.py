"""The `fgp` command."""

from fgpapp.cli.commands import main

__all__ = ["main"]
