"""What tells one copy of the package from another."""

import functools
import hashlib
from importlib import metadata
from pathlib import Path


@functools.cache
def stamp() -> str:
    """The version and a digest of the source, since clones of one version can differ."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    try:
        version = metadata.version("ccpp-tools")
    except metadata.PackageNotFoundError:
        version = "not installed"
    return f"ccpp-tools {version} (source {digest.hexdigest()[:8]})"
