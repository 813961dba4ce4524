"""The threshold explorer."""

from tailcore._common.tails import Flip
from tailcore._common.text import percent, percentile, show
from tailcore.analyses import references
from tailcore.analyses.base import Analysis, Answer, Chance, Content, Section, Slider, Step, interval_text
from tailcore.analyses.run import Run
from tailcore.analyses.settings import CONFIDENCE, SEED, TAIL, Number, Numbers, Setting
from tailcore.data.roles import DATE
from tailcore.extremes import explore
from tailcore.extremes.peaks import RULES, PeaksOverThreshold, peaks_over_threshold
from tailcore.figures import extremes as figures
from tailcore.figures.chart import Chart


def answer(run: Run) -> Answer:
    result: PeaksOverThreshold = run.result
    level, side = result.quantiles[0], "above" if result.tail == "upper" else "below"
    fitted = f"{result.clusters:,} {'cluster peaks' if result.run_length else 'values'}"
    return Answer(
        f"{percentile(level.p)} of {run.name()}",
        show(level.estimate),
        run.unit,
        interval_text(level, result.confidence, "profile-likelihood interval"),
        f"About {percent(round(1 - Flip.onto('upper', result.tail).level(level.p), 14))} of values lie "
        f"{side} this. A generalised Pareto fit to the {fitted} {side} {run.amount(result.threshold)}; the interval "
        "takes that threshold as given.",
    )


_ASKED = ("p", "per_year", "return_period", "confidence", "replicates")
SUGGESTIONS = Step(lambda run: explore.suggestions(run.result), (*_ASKED, "threshold", "run_length"))
_GRID = Step(lambda run: explore.path_of(run.result), (*_ASKED, "threshold", "seed"))
_PATH = Step(lambda run: explore.including_own(run.get(_GRID), run.result), _ASKED)
_EXCESS = Step(lambda run: explore.excess_of(run.result), (*_GRID.ignores, "run_length"))


def _live(run: Run) -> Content:
    sweep = explore.sweep(run.result, run.get(_PATH))
    return Content(live=figures.live_view(run.result, sweep, run.get(_EXCESS), run.label))


def return_levels(result: PeaksOverThreshold, label: str) -> Chart:
    return figures.return_levels(explore.return_curve(result), label)


def _diagnostics(run: Run) -> Content:
    result, hill = run.result, explore.hill(run.result)
    return Content(
        [
            *figures.stability(result, explore.stability(result, run.get(_PATH)), run.label),
            *([figures.hill(result, hill)] if hill.x.size else []),
            figures.probabilities(explore.probabilities(result)),
        ]
    )


LIVE = Section(
    _live,
    slider=Slider(
        "Threshold",
        "Drag, or use the arrow keys. Further out, the fit has less bias and fewer values.",
        lambda u, settings: {"threshold": u},
    ),
)
LEVELS = Section(lambda run: Content([return_levels(run.result, run.label)]), title="Results and diagnostics")
DIAGNOSTICS = Section(_diagnostics, _ASKED)

SETTINGS = (
    TAIL,
    Setting(
        "p",
        "Levels p",
        "The share below each answer. The first is the headline.",
        Numbers(),
        place="main",
        blank="0.99 0.999",
        opening=lambda context: (0.999, 0.99) if context["tail"] == "upper" else (0.001, 0.01),
        follows=("tail",),
    ),
    Setting(
        "threshold",
        "Threshold",
        "The tail is fitted to the values beyond it.",
        Number(0.5, RULES),
        place="main",
        opening=lambda context: explore.opening_threshold(context.dataset.values, context["tail"]),
        follows=("data", "tail"),
    ),
    Setting(
        "per_year", "Values per year", "Return levels need it.", Number(1.0), blank="From the dates", follows=("data",)
    ),
    Setting("return_period", "Return periods", "In years.", Numbers(), blank="10 100"),
    Setting(
        "run_length",
        "Run length",
        "A cluster ends after this many values that do not exceed. 0 fits every exceedance.",
        Number(1),
    ),
    Setting("replicates", "Bootstrap samples", "For the Anderson-Darling test; 0 for none.", Number(100)),
    CONFIDENCE,
    SEED,
)

ANALYSIS = Analysis(
    name="threshold",
    question="How extreme can it get, beyond a threshold?",
    function=peaks_over_threshold,
    example="danish",
    roles=(DATE,),
    settings=SETTINGS,
    answer=answer,
    sections=(LIVE, LEVELS, DIAGNOSTICS),
    chart=return_levels,
    chance=Chance(
        lambda results, settings: {"threshold": results["threshold"]} if settings["threshold"] == "auto" else {},
        lambda results: {"anderson_darling_p": 1 / (1 + results["replicates"])},
    ),
    method=(
        "Beyond a high enough threshold, the excesses of almost any distribution follow a generalised Pareto "
        "distribution (GPD). Its shape ξ is positive for a heavy tail and negative for one that ends. A threshold too "
        "far in biases the fit; one too far out leaves few values. Pick the innermost at which the charts settle.",
        "The expected quantile discrepancy (EQD) rule takes the threshold whose refitted resamples best match their "
        "own quantiles. The Reiss-Thomas rule takes the one up to which the shape has varied least.",
        "Intervals come from the profile likelihood, with the threshold and the rate of exceedance held fixed. "
        "Expected shortfall is the mean beyond a percentile. The Anderson-Darling test weighs the fit in the tail; its "
        "p-value comes from refitting simulated samples.",
        "In a time series, extremes come in clusters; the extremal index is about one over their mean size. With a run "
        "length, only each cluster's peak is fitted, and return levels count clusters.",
    ),
    references=(references.COLES, references.MURPHY, references.CABRAS, references.FERRO),
)
