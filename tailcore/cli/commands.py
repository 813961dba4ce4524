"""Each analysis's own options. An option left out takes the Python function's default."""

from typing import Annotated, Any

from typer import Option

from tailcore.cli.shared import analysis_command

Settings = dict[str, Any]
Tail = Annotated[str | None, Option(help="lower or upper.")]
Confidence = Annotated[float | None, Option(help="The level of the intervals. [default: 0.95]")]
Replicates = Annotated[int | None, Option(help="Bootstrap resamples; 0 for none.")]


@analysis_command
def lower_tail(
    p: Annotated[float | None, Option(help="The level P(X <= q). [default: 0.05; upper tail 0.95]")] = None,
    method: Annotated[str | None, Option(help="How r is set: fixed (default), gac, bac or average.")] = None,
    r: Annotated[float | None, Option(help="The share left uncensored. [default: 0.1]")] = None,
    family: Annotated[str | None, Option(help="weibull (default), lognormal, gamma or gumbel.")] = None,
    tail: Tail = None,
    candidate: Annotated[list[float] | None, Option(help="An r for bac or average; repeat.")] = None,
    span: Annotated[float | None, Option(help="GAC's LOWESS span. [default: 2/3]")] = None,
    cutoff: Annotated[float | None, Option(help="GAC's cut-off. [default: 0.15]")] = None,
    confidence: Confidence = None,
    replicates: Replicates = None,
) -> Settings:
    """A tail percentile from an artificially censored fit."""
    settings = dict(locals())
    settings["candidates"] = settings.pop("candidate")
    return settings


ALL = (lower_tail,)
