"""The code that a page shows is run, and gives the page's numbers."""

import shlex
import shutil
from unittest import mock

import pytest

from tailcore import analyses
from tailcore._common.result import plain
from tailcore.analyses.spelling import parsed, spelled
from tailcore.export import code
from tailcore.export.summary import summary
from tests.commands import arguments
from tests.support import data_path

AWKWARD = (
    "lower-tail ./-tests.csv --decimal comma --missing=-9 --censored 'end state=not broken' --where mill=B "
    "--exclude '3=it slipped' --replicates 50 --unit N/mm²"
)


def reproduce(cli, folder, command):
    with mock.patch("tailcore.cli.console.write_files") as written:
        first = cli(*command, "--json")
    assert first.code == 0, first.err
    run = written.call_args.args[0]
    again = cli(*shlex.split(code.command(run).replace("\\\n", ""))[1:], "--json")
    assert again.code == 0, (code.command(run), again.err)
    assert (again.json["results"], again.json["settings"]) == (first.json["results"], first.json["settings"])
    (folder / code.data_name(run)).write_bytes(code.data(run))
    exec(code.python(run).replace("print(result)", ""), names := {})
    assert plain(names["result"]) == plain(run.result)
    assert summary(run)["results"] == first.json["results"]
    return run


@pytest.mark.parametrize("name", analyses.NAMES)
def test_every_analysis(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    shutil.copy(arguments(name)[1], tmp_path)
    run = reproduce(cli, tmp_path, arguments(name))
    for setting in run.analysis.settings:
        words = spelled(run.settings[setting.name])
        assert spelled(parsed(setting, words or [""])) == words


def test_choices_about_the_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [f"{'B' if i % 4 else 'A'};{i * 37 % 101 + 20},5;{'broken' if i % 5 else 'not broken'}" for i in range(200)]
    (tmp_path / "-tests.csv").write_text("\n".join(["mill;load;end state", *rows, "B;-9;broken"]))
    reproduce(cli, tmp_path, shlex.split(AWKWARD))
    shutil.copy(data_path("venice.csv"), tmp_path)
    reproduce(cli, tmp_path, shlex.split("block-maxima venice.csv --column level1_cm --date year --covariate year"))
