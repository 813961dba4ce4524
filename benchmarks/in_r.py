"""Times a call in R, where R and the package are installed. R's start and its reading of the data do not count."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd


def r_time(package: str, call: str, frame: pd.DataFrame, repeats: int = 3) -> float | None:
    """The shortest of several runs of `call`, which finds the `frame` as d."""
    if not (rscript := shutil.which("Rscript")):
        print(f"Skipped: R is not installed, so there is no {package} to compare with.")
        return None
    timed = f"min(replicate({repeats}, system.time({call})[['elapsed']]))"
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder) / "d.csv", index=False)
        script = f"library({package}); d <- read.csv('d.csv'); cat({timed})"
        done = subprocess.run([rscript, "-e", script], cwd=folder, capture_output=True, text=True)
    if done.returncode:
        print(f"Skipped: {' '.join(done.stderr.split())}")
    return None if done.returncode else float(done.stdout.split()[-1])
