"""Everything that a program can rely on, one fact on each line. It is found from the outside, by using the product.

At a release, `python -m tests.surface > tests/released/COMMIT.txt` records it. Those records are never edited.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
from unittest import mock

import tailcore
from pages.widgets.navigation import TITLES
from tailcore import lessons, studies
from tailcore.cli.main import main
from tests.commands import COMMANDS, arguments
from tests.support import data


def printed(*words):
    with (
        mock.patch.object(sys, "argv", ["tailcore", *map(str, words)]),
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main()
    return out.getvalue()


def calls():
    lumber, waves = data("lumber_simulated.csv"), data("wavesurge.csv")
    x, few = lumber.strength_mpa, {"replicates": 20}
    return {
        "censored_quantile": ((x,), few),
        "design_values": ((x, lumber.grade), {"claimed": 20, **few}),
        "peaks_over_threshold": ((waves.wave_m, 6), {"per_year": 700, **few}),
        "threshold_posterior": ((x[:100],), {"draws": 1000}),
        "block_maxima": ((x,), {"block": 20}),
        "tail_dependence": ((waves,), few),
        "stable_tail_dependence": ((waves.wave_m, waves.surge_m), {"levels": (8, 0.5), **few}),
        "risk_forecast": ((waves.surge_m[:400], "iid"), {"in_sample": 300, "draws": 1000}),
        "tail_regression": ((x, lumber[["stiffness_gpa"]]), {"at": {"stiffness_gpa": 10}, "splits": 2, **few}),
    }


def _attributes(path, value):
    if dataclasses.is_dataclass(value):
        for name in dir(value):
            if not name.startswith("_"):
                yield f"attribute {path}.{name}"
                yield from _attributes(f"{path}.{name}", getattr(value, name))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"attribute {path}[{key}]"
            yield from _attributes(f"{path}[{key}]", item)
    elif isinstance(value, tuple):
        for item in value:
            yield from _attributes(f"{path}[]", item)


def _keys(path, value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"json {path}.{key}"
            yield from _keys(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from _keys(f"{path}[]", item)


def _functions():
    yield from (f"name {name}" for name in tailcore.__all__ if getattr(tailcore, name))
    for name, (inputs, options) in calls().items():
        function = getattr(tailcore, name)
        parameters = inspect.signature(function).parameters
        yield f"required {name}: {', '.join(key for key, p in parameters.items() if p.default is p.empty)}"
        for place, (key, parameter) in enumerate(parameters.items()):
            yield f"keyword {name}({key})"
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                yield f"position {name}({key}) {place}"
            if isinstance(parameter.default, str):
                given = dict(zip(parameters, inputs, strict=False)) | options
                try:
                    function(**given | {key: "?"})
                except tailcore.TailcoreError as error:
                    words = re.search("must be (?:one of|a number,) (.*); not", str(error))[1]
                    yield from (f"word {name}({key}={word})" for word in re.split(", | or ", words))
        result = function(*inputs, **options)
        yield from _attributes(name, result)
        yield from (f"column {name}.to_frame() {column}" for column in result.to_frame())


def _commands():
    for command in ("", *COMMANDS, "study", "replay"):
        text = printed(*command.split(), "--help").partition("Options:")[2]
        for line in re.findall(r"^  (--.*?)(?:  |$)", text, re.M):
            yield from (f"flag tailcore {command} {flag}" for flag in re.findall(r"--[a-z-]+", line))
    for name in COMMANDS:
        yield from _keys(name, json.loads(printed(*arguments(name), "--json")))
    study = "study", "regression", "--model", "1, t2", "--n", 500, "--replicates", 2, "--jobs", 1, "--json"
    yield from _keys("study", json.loads(printed(*study)))
    yield from (f"study {name}" for name in studies.NAMES)


def _pages():
    yield from (f"page /{name}" for name in TITLES)
    for name in lessons.TITLES:
        for key, control in lessons.load(name).controls.items():
            yield from (f"page /study?lesson={name}&{key}={option}" for option in control.options)


def surface():
    return {*_functions(), *_commands(), *_pages()}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
