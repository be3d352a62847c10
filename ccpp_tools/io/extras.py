"""Libraries that a plain install leaves out."""

import importlib.util
import os
import shlex
import shutil
import sys

from ccpp_tools.errors import InputError


def require(module: str, purpose: str) -> None:
    """Raise an error with the command that installs `module`, unless it is there."""
    if importlib.util.find_spec(module) is None:
        package = module.replace("_", "-")
        raise InputError(f"{purpose} needs {package}; install it with: {_installer()} {package}")


def _installer() -> str:
    """It names this Python, since a bare `pip` may belong to another environment."""
    python = f'"{sys.executable}"' if os.name == "nt" else shlex.quote(sys.executable)
    if importlib.util.find_spec("pip") is None and shutil.which("uv"):
        return f"uv pip install --python {python}"
    return f"{python} -m pip install"
