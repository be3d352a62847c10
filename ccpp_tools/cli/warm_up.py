"""The command `warm-up`."""

from ccpp_tools.cli.terminal import note, say
from ccpp_tools.errors import InputError


def warm_up() -> None:
    """Compile every solver now, so that no later run waits: for images and clusters."""
    from ccpp_tools.dispatch.compilation import compile_kernels
    from ccpp_tools.jit.cache import cache_folder

    if (folder := cache_folder()) is None:
        raise InputError("no folder for compiled code is writable; name one in NUMBA_CACHE_DIR")
    compile_kernels(lambda: note("compiling every solver; this takes about a minute"))
    say(f"the solvers are compiled, in {folder}")
