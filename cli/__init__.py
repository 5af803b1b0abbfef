"""The `layercover` command. Its modules import the library only when a command runs, to keep --help quick."""

from .app import main

__all__ = ["main"]
