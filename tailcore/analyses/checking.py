"""The "Check this interval" section, which a page builds only when asked."""

from typing import TYPE_CHECKING

import pandas as pd

from tailcore._common.arrays import Array
from tailcore._common.serial import NOTABLE
from tailcore._common.text import percent, plural, show
from tailcore.analyses.base import Content
from tailcore.analyses.run import Run
from tailcore.figures import coverage

if TYPE_CHECKING:
    from tailcore.studies.check import Analyse

TITLE = "Check this interval"


def content(run: Run, values: Array, count: int, p: float, analyse: "Analyse", maxima: bool = False) -> Content:
    """For the p-quantile of `values`, from a fit to the `count` most extreme of them."""
    from tailcore.studies import check

    result = run.result
    laws = check.candidates(values, result.tail, count, p, maxima)
    effect = result.design_effect if result.design_effect >= NOTABLE else 1
    trials = check.check(values, result.tail, p, laws, effect, analyse, run.settings.get("seed", 1))
    table = pd.DataFrame(
        {"simulated tail": trial.name, "fitted to": trial.count, "true value": trial.truth}
        | {f"{kind}: caught": f"{q.estimate:.0f}%" for kind, q in trial.caught.items()}
        | {f"{kind}: width": show(width, 3) for kind, width in trial.widths.items()}
        for trial in trials
    )
    worst = {kind: min(trial.caught[kind].estimate for trial in trials) for kind in trials[0].caught}
    caption = (
        f"Simulated: {max(trial.samples for trial in trials):,} samples of {values.size:,} values from each tail"
        f"{', in clusters like yours' * (effect > 1)}, analysed with your settings. At worst the guarded "
        f"{percent(result.confidence)} interval caught {worst['guarded']:.0f}%, and the model interval "
        f"{worst['model']:.0f}%. The bars show the luck of the simulation."
    )
    failed = sum(trial.failed for trial in trials)
    notes = [f"{plural(failed, 'sample')} could not be analysed, and were left out."] * bool(failed)
    notes += [
        f"{law.name}: most samples could not be analysed." for law in laws if law.name not in set(table.iloc[:, 0])
    ]
    chart = coverage.caught([(trial.name, trial.caught) for trial in trials], result.confidence, caption)
    return Content([chart], {"Tails that fit your data": table}, notes)
