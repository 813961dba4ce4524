import json
import shlex

import numpy as np
import pytest
from scipy import stats

from tailcore import TailcoreError, strength_class
from tailcore.lumber.classes import PROPERTIES
from tests.support import data_path, reference

MOR, MOE, RHO = np.random.default_rng(1).lognormal(np.log([45, 12, 450]), [0.25, 0.2, 0.1], (200, 3)).T


def test_real_beams_against_r(cli):
    sets = [part for key, part in reference("lumber.json", "external").items() if key != "about"]
    runs = [run for part in sets for run in part.values() if "run" in run and "groups" in run]
    assert len(runs) >= 4
    for known in runs:
        command, file, *options = shlex.split(known["run"])
        groups = cli(command, data_path(file), *options, "--json").json["results"]["groups"]
        for found, right in zip(groups, known["groups"], strict=True):
            for ours, theirs in ((found, right), (found["without_k_n"], right["without_k_n"])):
                assert ours["class"] == theirs["class"]
                assert [ours[key] for key in PROPERTIES] == pytest.approx([theirs[key] for key in PROPERTIES])
            for key in ("lognormal_p", "nonparametric_limit"):
                assert found[key] == pytest.approx(right[key], rel=1e-5)


def sub_sample(n, strength, stiffness, density):
    """Pieces that have these characteristic values."""
    z, k = stats.zscore(stats.norm.ppf(np.arange(0.5, n) / n), ddof=1), stats.nct.ppf(0.75, n - 1, 1.6448536 * n**0.5)
    return strength * np.exp(0.2 * (z + k / n**0.5)), stiffness + 900 * z, density + 40 * (z + k / n**0.5)


def test_a_published_example():
    parts = (89, 22.97, 13706, 401.6), (90, 28.29, 13388, 372.3), (79, 24.90, 13839, 392.8)
    columns = np.hstack([sub_sample(*part) for part in parts])
    (group,) = strength_class(*columns, batches=np.repeat([1, 2, 3], [89, 90, 79])).groups
    assert (group.strength, group.stiffness, group.density) == pytest.approx(
        (22.88, 13492, 365.4), rel=3e-4
    )  # of rounded inputs
    assert (group.class_, group.next_class, group.without_k_n["class"]) == ("C22", "C24", "C24")
    assert group.shortfalls == pytest.approx({"strength": 1 - 22.88 / 24}, rel=5e-3)


def test_adjustments_units_and_typed_factors():
    plain = strength_class(MOR, MOE, RHO).groups[0]
    wet = strength_class(MOR, 1000 * MOE, RHO, depth=[100] * 200, moisture=[25] * 200)
    group = wet.groups[0]
    assert (group.strength, group.stiffness, group.density) == pytest.approx(
        (plain.strength / 1.5**0.2, plain.stiffness * 1060, plain.density * 0.97)
    )
    assert "outside 8 to 18%" in " ".join(wet.notes)
    typed = strength_class(MOR, MOE, RHO, global_modulus=True, factors={"k_n strength": 1}).groups[0]
    assert (typed.strength, typed.stiffness) == pytest.approx(
        (plain.strength / 0.7, (1.3 * MOE.mean() - 2.69) * 0.88 / 0.95)
    )
    assert strength_class(MOR, MOE, 1.6 * RHO, wood="hardwood").groups[0].class_ == "D18"


def test_json_spells_the_key_class(cli):
    options = ["--column", "strength_mpa", "--stiffness", "stiffness_gpa", "--density", "density_kg_m3", "--json"]
    out = cli("strength-class", data_path("lumber_simulated.csv"), *options).out
    assert json.loads(out)["results"]["groups"][0]["class"].startswith("C")
    assert '"class_"' not in out


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ((MOR, MOE), {}, "needs each piece's density"),
        ((145 * MOR, MOE, RHO), {}, "strength .* implausible in MPa"),
        ((MOR, MOE, RHO / 1000), {}, "density .* implausible"),
        ((MOR, MOE, RHO), {"depth": [4] * 200}, "depth .* implausible in mm"),
        ((MOR, MOE, RHO), {"batches": [1] * 198 + [2] * 2}, "sub-sample 2"),
        ((MOR, MOE, RHO), {"factors": {"k_v": 1.12}}, "must be one of"),
    ],
)
def test_the_cause_is_named(columns, options, message):
    with pytest.raises(TailcoreError, match=message):
        strength_class(*columns, **options)
