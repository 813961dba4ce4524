import os
import subprocess
import sys

import pytest

from tests.support import ROOT

KERNEL = "from tailcore._common.compiled import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"


def printed(script, folder=None):
    return subprocess.run(
        [sys.executable, "-B", "-c", script],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        check=True,
    ).stdout


def test_a_cached_kernel_follows_a_change_in_one_that_it_calls(tmp_path):
    (tmp_path / "outer.py").write_text(KERNEL.format("from inner import value", "twice", "2 * value()"))
    script, seen = "from outer import twice; print(twice(), len(twice.stats.cache_hits))", []
    for value in (1, 1, 4):
        (tmp_path / "inner.py").write_text(KERNEL.format("", "value", value))
        seen.append(printed(script, tmp_path).split())
    assert seen == [["2", "0"], ["2", "1"], ["8", "0"]]


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="this system cannot confine a process to a core")
def test_only_the_cores_allowed_are_used():
    confine = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])"
    assert printed(f"{confine}; from tailcore._common.threads import workers; print(workers())") == "1\n"
