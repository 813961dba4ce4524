import json
import sys
from types import SimpleNamespace

import pytest

from tailcore.cli.main import main


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs `tailcore` with the given arguments, and returns its exit code, output, errors and JSON."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["tailcore", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        parsed = json.loads(out, parse_constant=refuse) if "--json" in arguments and out else None
        return SimpleNamespace(code=stop.value.code, out=out, err=err, json=parsed)

    return run


@pytest.fixture(autouse=True)
def _own_main_module(monkeypatch):
    """AppTest leaves the page as `__main__`, which a later test's worker processes would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
