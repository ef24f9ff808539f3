"""The `plan` command. Each command is a module that only parses its arguments and calls the library."""

from runtime.cli.app import main

__all__ = ["main"]
