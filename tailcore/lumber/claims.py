"""Does a sample support a published percentile? The exact binomial answer."""

from dataclasses import dataclass

from scipy.special import bdtr

from tailcore._common.text import percent, plural, show
from tailcore.lumber.tolerance import achieved, specimens_needed

_REFUTED = 0.05


@dataclass(frozen=True)
class Claim:
    """`percentile` is the claim as a percentile. Were it exactly right, as few specimens as were `below` it
    would have the chance `p_as_few`, and as many the chance `p_as_many`."""

    claimed: float
    percentile: float
    verdict: str  # "supported", "not supported" or "too few specimens"
    finding: str  # the same, with "not supported" told apart as "refuted" or "unproven"
    below: int
    expected_below: float
    p_as_few: float
    p_as_many: float
    explanation: str


def judge(n: int, below: int, claimed: float, percentile: float, p: float, confidence: float) -> Claim:
    """Supported exactly when the nonparametric tolerance limit reaches the claim."""
    as_few, as_many = float(bdtr(below, n, p)), achieved(below, n, p) if below else 1.0
    needed, risk = specimens_needed(below + 1, p, confidence), percent(round(1 - confidence, 12))
    count = f"{below:,} of {plural(n, 'specimen')} fell below {show(percentile)}, where {n * p:.1f} are expected."
    chance = f"Were the claim only just right, so few would have a chance of {as_few:.3g}"
    if n >= needed:
        verdict, why = "supported", f"{chance}, within the {risk} allowed."
    elif as_many <= 1 - confidence:
        verdict, why = "not supported", f"Were the claim right, so many would have a chance of {as_many:.3g}."
    elif n < specimens_needed(1, p, confidence):
        verdict, why = "too few specimens", f"Support needs {needed:,} specimens with no more below."
    else:
        verdict = "not supported"
        why = f"{chance}, over the {risk} allowed. The claim is unproven, not disproved: support needs {needed:,} "
        why += "specimens with no more below."
    finding = (
        verdict
        if verdict == "supported"
        else "refuted"
        if as_many <= _REFUTED
        else verdict.replace("not supported", "unproven")
    )
    if finding == "unproven" and as_many <= 1 - confidence:
        why += " That is doubt, but no disproof."
    return Claim(claimed, percentile, verdict, finding, below, n * p, as_few, as_many, f"{count} {why}")
