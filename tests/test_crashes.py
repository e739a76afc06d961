"""Status 1 means a breach, so no crash ends with it."""

import os
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from pursuant import cli, hooks
from pursuant.cli import explain
from pursuant.parallel.coordinator import pool_of

CRASHES = [KeyError("k"), MemoryError(), RecursionError(), EOFError(), click.Abort(), click.FileError("f")]


def raising(error):
    def crash(*arguments, **options):
        raise error

    return crash


def ended(command, *arguments, traceback=None):
    return CliRunner(env={"PURSUANT_TRACEBACK": traceback}).invoke(command, arguments, catch_exceptions=False)


@pytest.mark.parametrize("error", CRASHES, ids=repr)
def test_a_crash_in_a_command_or_a_hook_is_one_line_and_status_2(monkeypatch, error):
    monkeypatch.setattr(explain.command, "callback", raising(error))
    monkeypatch.setattr(hooks, "Homes", raising(error))
    for result in ended(cli.main, "explain", "syntax"), ended(hooks.main, "lint"):
        assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
        assert result.stderr.startswith("error: ")


def test_the_traceback_is_shown_on_request(monkeypatch):
    monkeypatch.setattr(explain.command, "callback", raising(KeyError("k")))
    result = ended(cli.main, "explain", "syntax", traceback="1")
    assert (result.exit_code, "in crash" in result.stderr) == (2, True)


@pytest.mark.parametrize("arguments", [["--help"], ["check"]])
@pytest.mark.parametrize(("error", "status"), [(ImportError("no lark"), 2), (KeyboardInterrupt(), 130)])
def test_a_subcommand_that_does_not_load(monkeypatch, arguments, error, status):
    monkeypatch.setattr(cli, "import_module", raising(error))
    assert ended(cli.main, *arguments).exit_code == status


def test_a_crash_in_a_worker(monkeypatch):
    def work(**options):
        with pool_of(1, None) as pool:
            pool.map(divmod, [(1, 0)])

    monkeypatch.setattr(explain.command, "callback", work)
    result = ended(cli.main, "explain", "syntax")
    assert (result.exit_code, result.stderr.count("\n"), "ZeroDivisionError" in result.stderr) == (2, 1, True)


@pytest.mark.parametrize("module", ["pursuant", "pursuant.hooks"])
def test_a_library_that_does_not_load(tmp_path, module):
    (tmp_path / "click.py").write_text("raise ImportError('damaged')")
    settings = os.environ | {"PURSUANT_TRACEBACK": ""}
    command = [sys.executable, "-m", module, "--help"]
    result = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert (result.returncode, result.stderr.count("\n"), "damaged" in result.stderr) == (2, 1, True)
