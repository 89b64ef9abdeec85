import json
import signal
import subprocess
import sys
from types import SimpleNamespace

import pytest

import unbuild
from tests.support.cases import case_data
from unbuild.cli.main import main

# A shell has its background jobs ignore Ctrl-C, and the commands that tests start would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def paper():
    return unbuild.example("paper")


@pytest.fixture
def data():
    return case_data("paper-example")


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        try:
            status = main([str(arg) for arg in args])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=lambda: json.loads(out))

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session):
    """Compiles once, on all cores, what each of the workers would otherwise compile for itself."""
    if session.config.getoption("numprocesses", None) and not hasattr(session.config, "workerinput"):
        subprocess.run([sys.executable, "-m", "unbuild", "compile"], check=True)
