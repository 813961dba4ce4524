"""A declared setting as a control."""

from collections.abc import Mapping
from typing import Any

from pages.widgets import display
from pages.widgets.controls import Controls
from pages.widgets.named_table import named_table
from tailcore._common.text import natural
from tailcore.analyses import settings as kinds
from tailcore.analyses.settings import Context, Setting
from tailcore.data.roles import COVARIATES

_NUMBER = "a number"


def control(controls: Controls, setting: Setting, default: Any, context: Context) -> Any:
    """Draws the setting, and gives its value. The parts of a compound control are kept under NAME.PART."""
    name, label, help, values = setting.name, setting.label, setting.help, controls.values
    data = context.dataset
    identity = data.table.fingerprint, data.table.sheet, data.selection.columns, data.selection.transform
    others = [
        (role.name, columns) for role, columns in data.selection.roles if role.reading not in ("dates", "amounts")
    ]
    controls.forget_on_change(name, [(identity, others) if x == "data" else context[x] for x in setting.follows])
    if setting.when and not setting.when(context):
        return default
    start = setting.opening(context) if setting.opening and name not in values else default
    blank = setting.blank(context) if callable(setting.blank) else setting.blank

    match kind := setting.kind:
        case kinds.Number(step, words):
            rule = values.get(name, start)
            rule = rule if isinstance(rule, str) and rule in words else None
            typed = controls.number(name, label, start, help, step, rule or blank, not isinstance(default, int | float))
            return (rule or default) if typed is None else typed
        case kinds.Numbers():
            return controls.numbers(name, label, start or (), help, blank) or default
        case kinds.Choice(options) if setting.asked_for:
            return controls.choice(name, label, {None: "Choose…", **options}, help, width=220)
        case kinds.Choice(options, buttons, width):
            return controls.choice(name, label, options, help, start, buttons, width)
        case kinds.Switch():
            return controls.toggle(name, label, bool(start), help)
        case kinds.Named(_, rows):
            return named_table(controls, name, label, help, rows(context) if rows else None)
        case kinds.Pick(offered):
            return controls.choice(
                name, label, {None: blank or "None"} | {x: x for x in offered(context)}, help, width=290
            )
        case kinds.Several(options, usual):
            chosen = controls.several(name, label, options(context), help, usual(context))
            return None if set(chosen) == set(usual(context)) else chosen
        case kinds.Two():
            return _two(controls, setting, kind, start, blank)
        case kinds.Either():
            return _either(controls, setting, kind, start, context)
        case kinds.Row(optional=True):
            return _some_of_row(controls, setting, context)
        case kinds.Row():
            return _row(controls, setting, context)


def _two(controls: Controls, setting: Setting, kind: kinds.Two, start: Any, blank: str) -> list[float] | None:
    name = setting.name
    if name in controls.values:
        whole = controls.values.pop(name)
        both = [*(whole if isinstance(whole, list | tuple) else [whole]), None, None]
        controls.set(**{f"{name}.first": both[0], f"{name}.second": both[1]})
    parts = ("first", setting.label, blank), ("second", kind.second, "The same" if kind.optional else blank)
    first, second = (
        controls.number(f"{name}.{part}", label, usual, setting.help, kind.step, empty)
        for (part, label, empty), usual in zip(parts, start or (None, None), strict=True)
    )
    if first is not None and second is not None:
        return [first, second]
    if second is not None or (first is not None and not kind.optional):
        display.caption(f"Not used until “{setting.label if first is None else kind.second}” is filled in too.")
    return [first] if kind.optional and first is not None else None


def _either(controls: Controls, setting: Setting, kind: kinds.Either, start: Any, context: Context) -> Any:
    name = setting.name
    words = [word for word in kind.words if kind.offered(context, word)]

    def split(value: Any) -> tuple[Any, float]:
        numeric = isinstance(value, int | float) and value not in words
        return (_NUMBER, value) if numeric else (str(value), kind.start(context))

    if name in controls.values:
        controls.set(**dict(zip((f"{name}.word", f"{name}.number"), split(controls.values.pop(name)), strict=True)))
    word, number = split(start)
    options = {str(word): kind.words[word] for word in words} | {_NUMBER: kind.other}
    word = controls.choice(f"{name}.word", setting.label, options, setting.help, word, buttons=len(kind.words) == 1)
    if word == _NUMBER:
        return controls.number(f"{name}.number", kind.number, number, setting.help, kind.step)
    return next(option for option in words if str(option) == word)


def _spread_out(controls: Controls, setting: Setting, context: Context) -> None:
    if isinstance(whole := controls.values.pop(setting.name, None), Mapping):
        table = context.dataset.table
        controls.set(**{f"{setting.name}.{table.resolve(str(name))}": value for name, value in whole.items()})


def _some_of_row(controls: Controls, setting: Setting, context: Context) -> dict[str, Any] | None:
    _spread_out(controls, setting, context)
    row = {}
    for name in dict.fromkeys(name for role, names in context.dataset.selection.roles if role.many for name in names):
        key, label = f"{setting.name}.{name}", display.literal(f"{setting.label} {name}")
        date = controls.values[key] if isinstance(controls.values.get(key), str) else None  # from a saved analysis
        row[name] = controls.number(key, label, None, setting.help, 1.0, date or "The last")
        row[name] = date if row[name] is None else row[name]
    return {name: value for name, value in row.items() if value is not None} or None


def _row(controls: Controls, setting: Setting, context: Context) -> dict[str, Any]:
    _spread_out(controls, setting, context)
    row = {}
    for name, column in context.dataset.roles.get(COVARIATES, {}).items():
        key, label = f"{setting.name}.{name}", display.literal(name)
        if column.dtype.kind == "f":
            row[name] = controls.number(key, label, float(f"{column.median():.4g}"), setting.help, 1.0)
        else:
            levels = sorted(column.unique(), key=natural)
            same = [level for level in levels if natural(level) == natural(str(controls.values.get(key)))]
            row[name] = controls.choice(key, label, levels, setting.help, next(iter(same), None))
    return row
