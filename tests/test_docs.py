"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex
import shutil

import pytest

from tests.support import EXAMPLES, ROOT

PAGES = {path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


@pytest.fixture
def examples(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))


def printed_by(cli, name):
    script = "".join(re.findall(r"```sh\n(.*?)```", PAGES[ROOT / "docs" / name], re.S)).replace("\\\n", "")
    runs = [cli(*shlex.split(line)[1:]) for line in script.splitlines()]
    assert {run.code for run in runs} == {0}, [run.err for run in runs]
    return "".join(run.out for run in runs)


def test_the_commands_run(cli, examples):
    assert "strength_mpa: 28.9" in printed_by(cli, "commands.md")
    assert re.search("in 50 blocks +230 ", printed_by(cli, "extremes.md"))  # 225.37


def test_the_walkthrough_quotes_what_is_printed(cli, examples):
    quoted = set(re.findall(r"\d+\.\d\d+", PAGES[ROOT / "docs" / "lumber.md"]))
    assert len(quoted) == 6
    assert quoted <= set(printed_by(cli, "lumber.md").split())


def test_the_python_examples_hold(examples):
    failed, attempted = doctest.testfile(str(ROOT / "docs" / "commands.md"), module_relative=False, encoding="utf-8")
    assert attempted > failed == 0


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", PAGES[path]):
        target = (path.parent / file).resolve() if file else path
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[target], re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
