"""Writes `examples/lumber_simulated.csv`: invented boards in three grades. No real test results are used.

Density, stiffness and the worst knot share a latent wood quality. Bending strength is the weaker of
two failure modes, clear wood and the knot, so its lower tail is not that of any one textbook family.
"""

from pathlib import Path

import numpy as np
import pandas as pd

# Grade: boards, mean stiffness (GPa), mean density (kg/m³), typical share of strength left at the knot.
GRADES = {"Select": (240, 12.6, 480, 0.92), "No. 1": (300, 11.2, 455, 0.76), "No. 2": (360, 9.8, 435, 0.64)}


def simulate(seed: int = 2018) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    parts = []
    for grade, (boards, stiffness, density, knot_ratio) in GRADES.items():
        quality, a, b, c = rng.standard_normal((4, boards))
        moe = stiffness * np.exp(0.17 * (0.85 * quality + 0.53 * a) - 0.17**2 / 2)
        clear = (12 + 4.4 * moe) * np.exp(0.09 * b)
        knot = clear * knot_ratio * 1.08 * rng.weibull(3 + 4 * knot_ratio, boards)
        columns = {
            "grade": grade,
            "strength_mpa": np.minimum(clear, knot).round(2),
            "stiffness_gpa": moe.round(2),
            "density_kg_m3": (density * (1 + 0.085 * (0.7 * quality + 0.71 * c))).round().astype(int),
        }
        parts.append(pd.DataFrame(columns))
    return _with_origins(pd.concat(parts, ignore_index=True), np.random.default_rng([seed, 1]))


def _with_origins(boards: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Mills, sizes and moisture. The lighter boards come more often from one mill, and the stronger are shallower."""
    n, (strength, density) = len(boards), (boards[name].rank(pct=True) for name in ("strength_mpa", "density_kg_m3"))
    mills = np.array(["North", "East", "South", "West"])[pd.qcut(density + rng.normal(0, 1.5, n), 4, labels=False)]
    depths = np.array([184, 140, 89])[pd.qcut(strength + rng.normal(0, 1.5, n), 3, labels=False)]
    moisture = rng.normal(13.5, 1.4, n).clip(9, 18).round(1)
    return boards.assign(
        mill=mills, depth_mm=depths, moisture_pct=moisture, specimen=[f"S{i + 1:03}" for i in range(n)]
    )


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).parent / "examples" / "lumber_simulated.csv", index=False, lineterminator="\n")
