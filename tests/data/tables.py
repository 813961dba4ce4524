"""Random clean tables, and the layouts that people wrap them in."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd

WORDS = [
    "Keskiarvo",
    "Hajonta",
    "Átlag",
    "Szórás",
    "Ortalama",
    "Sapma",
    "Srednia",
    "Odchylenie",
    "Mean",
    "SD",
    "x̄",
    "s",
]


def clean(rng, n=None):
    """A frame of text with a column `load`, and that column's numbers. It may have ties, zeros and wild outliers."""
    n, decimals = n or int(rng.choice([8, 15, 40, 120, 400])), int(rng.integers(0, 4))
    laws = [
        lambda: 50 * rng.weibull(4, n),
        lambda: rng.pareto(1, n),
        lambda: rng.gamma(0.5, 9, n) * (rng.random(n) < 0.5),
        lambda: rng.normal(0, 3, n),
        lambda: rng.normal(900, 30, n) * np.where(rng.random(n) < 0.05, 0.1, 1),
    ]

    def numbers(digits):
        return [f"{value:.{digits}f}" for value in laws[rng.integers(len(laws))]()]

    labels = {
        "specimen": [f"B{i:03}" for i in range(1, n + 1)],
        "nr": list(map(str, range(1, n + 1))),
        "date": pd.date_range("2001-03-15", periods=n).astype(str),
        "grade": (np.sort if rng.random() < 0.5 else np.array)(rng.choice(["Select", "No. 1", "Utility"], n)),
    }
    others = {
        "width": ["45"] * n,
        "stiffness": numbers(2),
        "knots": list(map(str, rng.poisson(2, n))),
        "remark": rng.choice(["", "", "", "", "shear", "max", "knot, large"], n),
    }
    frame = {name: cells for name, cells in labels.items() if rng.random() < 0.4} | {"load": numbers(decimals)}
    frame = pd.DataFrame(frame | {name: cells for name, cells in others.items() if rng.random() < 0.4})
    return frame, frame["load"].astype(float).to_numpy()


def _summary(frame, words):
    """Rows with the mean and standard deviation of the measurements, under two of the `words`."""
    measured = frame[[name for name in ("load", "stiffness") if name in frame]].astype(float)
    rows = (
        pd.DataFrame([measured.mean(), measured.std()])
        .map("{:.3f}".format)
        .reindex(columns=frame.columns, fill_value="")
    )
    return rows.assign(**{frame.columns[0]: words})


def wrapped(frame, rng):
    """The bytes of a file that holds the frame in a random layout, and the names of the layouts used."""
    used = {
        name
        for name in ("comments", "titles", "units", "formats", "parts", "swap", "top", "bottom", "second", "packed")
        if rng.random() < 0.3
    }
    separator = rng.choice([",", ";", "\t", "|"])

    def text(rows, header=False):
        return rows.to_csv(sep=separator, index=False, header=header, lineterminator="\n")

    words, pieces = rng.choice(WORDS, 2, replace=False), []
    pieces += [f"# Field {i}: sensor {i * 7}, checked; see note\n" for i in range(rng.integers(1, 200))] * (
        "comments" in used
    )
    pieces += [f'Test report "spring\nOperator:{separator}AB\nSamples:{separator}{len(frame)}\n\n'.replace('"', "")] * (
        "titles" in used
    )
    pieces += [text(frame[:0], header=True)]
    pieces += [separator.join(f"{5 + j}{'sn'[j % 2]}" for j in range(frame.shape[1])) + "\n"] * ("formats" in used)
    pieces += [separator.join("[kN]" if name == "load" else "" for name in frame) + "\n"] * ("units" in used)
    pieces += [text(_summary(frame, words))] * ("top" in used)
    cut = len(frame) // 2 if "parts" in used else len(frame)
    order = frame.columns[::-1] if "swap" in used and "parts" in used else frame.columns
    pieces += [text(frame[:cut]), *["\n" * rng.integers(2) + text(frame[cut:][order], header=True)] * ("parts" in used)]
    pieces += ["\n" * rng.integers(2) + text(_summary(frame, words)[order])] * ("bottom" in used)
    curve = pd.DataFrame({"Time": np.arange(30) / 2, "Force": rng.random(30).round(2)})
    pieces += ["\nChannel data\n" + text(curve, header=True)] * ("second" in used)
    content = "".join(pieces).encode()
    if "packed" in used and rng.random() < 0.5:
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("README.txt", "Tests")
            archive.writestr("data/tests.csv", content)
        return packed.getvalue(), used
    return gzip.compress(content) if "packed" in used else content, used
