from pathlib import Path

import pytest
from typer.testing import CliRunner

from ccpp_tools.cli.app import app
from ccpp_tools.jit.cache import cache_folder
from tests.cli.running import KITE, TRIANGLE


@pytest.fixture
def cli(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cache_folder()  # the kernels stay where they are, but records of sweeps go elsewhere
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
    Path("triangle.txt").write_text(TRIANGLE)
    Path("kite.csv").write_text(KITE)

    def cli(command, status=0, stdin=None):
        outcome = CliRunner().invoke(app, command, input=stdin, catch_exceptions=False)
        assert outcome.exit_code in (status if isinstance(status, tuple) else [status]), (
            outcome.output
        )
        return outcome

    return cli
