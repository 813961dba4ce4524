"""The command and the Python that reproduce a run."""

import shlex
from dataclasses import fields
from typing import Any

import pandas as pd

from tailcore._common.result import plain
from tailcore.analyses import settings as kinds
from tailcore.analyses.run import Run
from tailcore.analyses.spelling import spelled
from tailcore.data import ReadOptions
from tailcore.data.roles import DATE
from tailcore.data.split_dates import JOINT

_WIDTH = 68
_NO_FLAG = ("date_parts", "wanted")


def _changed(run: Run) -> dict[str, Any]:
    defaults = run.analysis.defaults
    return {name: value for name, value in run.settings.items() if spelled(value) != spelled(defaults[name])}


def _flag(option: str, *words: str) -> str:
    joint = "=" if len(words) == 1 and words[0].startswith("-") else " "
    return f"{option}{joint}{shlex.join(words)}".strip()


def command(run: Run) -> str:
    table, chosen = run.dataset.table, run.dataset.selection
    flags = [_flag("--column", name) for name in chosen.columns] + ["--stack"] * chosen.stack
    for role, names in chosen.roles:
        if role is DATE and table.options.date_parts and JOINT in names[0]:
            names = table.options.date_parts
        flags += [_flag(role.flag, f"{name}={chosen.mark}" if role.marked else name) for name in names]
    flags += [_flag("--where", f"{chosen.filter_column}={value}") for value in chosen.filter_values]
    flags += [_flag("--exclude", f"{line}={reason}") for line, reason in chosen.exclusions]
    flags += [_flag(f"--{name}", value) for name in ("transform", "unit") if (value := getattr(chosen, name))]
    for field in (field for field in fields(ReadOptions) if field.name not in _NO_FLAG):
        option = "--keep-line" if field.name == "keep_lines" else f"--{field.name.replace('_', '-')}"
        flags += [_flag(option, word) for word in spelled(getattr(table.options, field.name))]
    changed = _changed(run)
    for setting in (setting for setting in run.analysis.settings if setting.name in changed):
        words, kind = spelled(changed[setting.name]), setting.kind
        if isinstance(kind, kinds.Switch):
            flags.append(setting.option)
        elif isinstance(kind, kinds.Two) and not kind.optional:
            flags.append(_flag(setting.option, *words))
        else:
            flags += [_flag(setting.option, word) for word in words]
    lines = [f"tailcore {run.analysis.name} {shlex.quote('./' * table.name.startswith('-') + table.name)}"]
    for flag in flags:
        lines[-1:] = [f"{lines[-1]} {flag}"] if len(lines[-1] + flag) < _WIDTH else [lines[-1], flag]
    return " \\\n  ".join(lines)


def data_name(run: Run) -> str:
    return f"{run.analysis.name}-data.csv"


def _columns(run: Run) -> tuple[pd.DataFrame, dict[str, str]]:
    """The function's data as one table, and the expression that takes each argument from it."""
    inputs = {name: given for name, given in run.inputs.items() if given is not None}
    columns: dict[str, Any] = {}
    expressions = {}
    for argument, given in inputs.items():
        if isinstance(given, pd.DataFrame):
            columns |= {name: column.to_numpy() for name, column in given.items()}
            expressions[argument] = f"data[{list(given.columns)!r}]"
    for argument, given in inputs.items():
        if argument not in expressions:
            name = argument
            while name in columns:
                name += "_"
            columns[name], expressions[argument] = pd.Series(given).to_numpy(), f"data[{name!r}]"
    return pd.DataFrame(columns), {argument: expressions[argument] for argument in inputs}


def data(run: Run) -> bytes:
    """The rows that were analysed, after any filter, exclusion or transform."""
    return str(_columns(run)[0].to_csv(index=False)).encode()


def python(run: Run) -> str:
    """It reads `data`, so it needs nothing of the file's layout."""
    frame, arguments = _columns(run)
    dates = [name for name in frame if frame[name].dtype.kind == "M"]
    labels = {name: "str" for name in frame if frame[name].dtype.kind not in "Mfiub"}
    options = [repr(data_name(run)), *[f"parse_dates={dates}"] * bool(dates)]
    options += [f"dtype={labels}", "keep_default_na=False", "na_values=''"] * bool(labels)
    arguments |= {name: repr(plain(value)) for name, value in _changed(run).items()}
    call = "".join(f"    {name}={value},\n" for name, value in arguments.items())
    reading = "".join(f"    {option},\n" for option in options)
    return (
        f"import pandas as pd\nimport tailcore\n\ndata = pd.read_csv(\n{reading})\n"
        f"result = tailcore.{run.analysis.function.__name__}(\n{call})\nprint(result)"
    )
