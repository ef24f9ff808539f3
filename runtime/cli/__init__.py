"""The `plan` command. It only parses arguments and calls the library.

Each command imports what it needs when it runs, so that `plan --help` answers at once.
"""

from runtime.cli.app import main

__all__ = ["main"]
