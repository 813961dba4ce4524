"""A declared setting or role as a flag, and the flag's text as the setting's value."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from typer import Option

from tailcore._common.checks import named_numbers
from tailcore._common.errors import TailcoreError
from tailcore.analyses import settings as kinds
from tailcore.analyses.settings import Setting
from tailcore.data.roles import Role


@dataclass(frozen=True)
class Flag:
    """Left out, it is None, and the function's default holds."""

    name: str
    option: str
    type: Any
    help: str
    value: Callable[[Any], Any] = lambda given: given

    @property
    def parameter(self) -> inspect.Parameter:
        optional = self.type | None
        annotation: Any = Annotated[optional, Option(self.option, help=self.help, show_default=False)]
        return inspect.Parameter(self.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def pairs(flag: str, form: str, texts: list[str] | None) -> list[tuple[str, str]]:
    """Options of the form NAME=VALUE."""
    for text in texts or []:
        if "=" not in text:
            raise TailcoreError(f"{flag} takes {form}, not {text!r}.")
    return [(name, value) for name, _, value in (text.partition("=") for text in texts or [])]


def _number_or_word(text: str) -> float | str:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def of_role(role: Role) -> Flag:
    if role.many:
        return Flag(role.name, role.flag, list[str], f"{role.help} Repeat it for several.", tuple)
    if role.marked:
        return Flag(
            role.name,
            role.flag,
            str,
            f"COLUMN=VALUE. {role.help}",
            lambda text: pairs(role.flag, "COLUMN=VALUE", [text])[0],
        )
    if role.split:
        return Flag(role.name, role.flag, list[str], f"{role.help} Repeat it for a year, month, day and so on.", tuple)
    return Flag(role.name, role.flag, str, role.help, lambda name: (name,))


def of_setting(setting: Setting, default: Any) -> Flag:
    option = setting.option

    def flag(kind: Any, how: str = "", value: Callable[[Any], Any] = lambda given: given) -> Flag:
        usual = " ".join(f"{x:g}" if isinstance(x, float) else str(x) for x in _each(default))
        if default is None and isinstance(setting.blank, str) and not isinstance(setting.kind, kinds.Named):
            usual = setting.blank
        text = " ".join(filter(None, [f"{setting.label}.", setting.help, how, usual and f"[default: {usual}]"]))
        return Flag(setting.name, option, kind, text, value)

    def named(texts: list[str], bare: bool) -> float | dict[str, float]:
        if bare and len(texts) == 1 and "=" not in texts[0]:
            return named_numbers(option, [f"all={texts[0]}"])["all"]
        return named_numbers(option, texts)

    def row(texts: list[str]) -> dict[str, float | str]:
        return {name: _number_or_word(value) for name, value in pairs(option, "COVARIATE=VALUE", texts)}

    match setting.kind:
        case kinds.Number(step, words) | kinds.Either(words, step=step):
            if spelled := [word for word in words if isinstance(word, str)]:
                return flag(str, f"A number, or: {', '.join(spelled)}.", _number_or_word)
            return flag(type(step))
        case kinds.Numbers():
            return flag(list[float], "Repeat it for several.")
        case kinds.Two(optional=True):
            return flag(list[float], "Give it twice for one in each column.")
        case kinds.Two():
            return flag(tuple[float, float], "It takes two numbers.")
        case kinds.Choice(options):
            return flag(type(next(iter(options))), f"One of: {', '.join(map(str, options))}.")
        case kinds.Several():
            return flag(list[str], "Repeat it for several.")
        case kinds.Pick():
            return flag(str)
        case kinds.Switch():
            return flag(bool)
        case kinds.Named(bare):
            return flag(list[str], f"{'A number, or ' * bare}NAME=NUMBER, repeated.", lambda texts: named(texts, bare))
        case kinds.Row():
            return flag(list[str], "COVARIATE=VALUE, repeated for each.", row)


def _each(default: Any) -> tuple[Any, ...]:
    return () if default is None or default is False else default if isinstance(default, tuple) else (default,)
