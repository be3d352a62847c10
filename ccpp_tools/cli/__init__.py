"""The command line: it parses, calls the library and prints."""

from ccpp_tools.cli.app import main

__all__ = ["main"]
