"""The cache of compiled kernels, on a copy of the package that stands for an install."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ccpp_tools
from ccpp_tools.jit import cache
from ccpp_tools.jit.cache import WITHOUT_KERNELS

PACKAGE = Path(ccpp_tools.__file__).parent
HELPER = "from ccpp_tools.jit.kernels import helper\n@helper\ndef inner():\n    return {}\n"
KERNEL = """
from ccpp_tools.inner import inner
from ccpp_tools.jit.kernels import kernel
@kernel
def outer():
    return inner()
"""
RUN = """
import numba
from ccpp_tools.jit import cache
from ccpp_tools.outer import outer
setting, warm = numba.config.CACHE_DIR, cache.holds("outer")
value, loaded = outer(), outer.__wrapped__.stats.cache_hits
print(value, "loaded" if loaded else "compiled", "warm" if warm else "cold")
assert setting == os.environ.get("NUMBA_CACHE_DIR", "")
if "interrupted" not in os.environ:
    cache.record_compiled("outer")
"""


@pytest.fixture
def install(tmp_path):
    copy = tmp_path / "site" / "ccpp_tools"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "inner.py").write_text(HELPER.format(1))
    (copy / "outer.py").write_text(KERNEL)
    return copy


def run(install, **environment):
    inherited = {name: v for name, v in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, "-B", "-c", "import os" + RUN]
    return subprocess.check_output(
        command, cwd=install.parent, env=inherited | environment, text=True
    ).strip()


@pytest.mark.parametrize("elsewhere", [False, True])
def test_an_upgrade_of_a_helper_alone_is_compiled(install, tmp_path, elsewhere):
    environment = {"NUMBA_CACHE_DIR": str(tmp_path / "chosen")} if elsewhere else {}
    assert run(install, **environment) == "1 compiled cold"
    assert run(install, **environment) == "1 loaded warm"
    (install / "inner.py").write_text(HELPER.format(2))
    assert run(install, **environment) == "2 compiled cold"

    (kept,) = tmp_path.rglob("outer.outer-*.nbi")
    assert kept.is_relative_to(tmp_path / "chosen" if elsewhere else install)


def test_an_interrupted_compilation_is_taken_up_again(install):
    assert run(install, interrupted="yes") == "1 compiled cold"
    assert run(install) == "1 loaded cold"


@pytest.mark.skipif(sys.platform == "win32", reason="the user's folders are not set this way")
def test_a_read_only_install_caches_in_the_users_folder(install, tmp_path):
    (install / "__pycache__").touch()  # a file in its place stops even the superuser
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home" / ".cache")}
    assert [run(install, **home) for _ in range(2)] == ["1 compiled cold", "1 loaded warm"]
    assert list((tmp_path / "home").rglob("ccpp-tools/**/outer.outer-*.nbi"))

    nowhere = dict.fromkeys(home, str(install / "__pycache__"))
    assert [run(install, **nowhere) for _ in range(2)] == ["1 compiled cold"] * 2


def test_the_folders_that_the_key_leaves_out_hold_no_kernel():
    """That no kernel imports from them either follows from the test of the layout."""
    sources = [
        path
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] in WITHOUT_KERNELS
    ]
    marks = ("@kernel", "@helper", "@hot_helper", "njit")
    assert sources
    assert [path for path in sources if any(m in path.read_text("utf-8") for m in marks)] == []


def test_the_mark_of_a_compiled_group_depends_on_the_processor_s_features(monkeypatch):
    marks = set()
    for features in ("+avx2", "+avx2,+avx512f"):
        monkeypatch.setattr(cache, "get_host_cpu_features", lambda features=features: features)
        marks.add(cache._record_name.__wrapped__("paths"))
    assert len(marks) == 2
