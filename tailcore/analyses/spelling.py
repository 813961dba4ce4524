"""A setting's value as the words of a command or a link, and back."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_LIST_LENGTH
from tailcore.analyses import settings as kinds
from tailcore.analyses.settings import Setting

_SWITCH = {"true": True, "1": True, "false": False, "0": False}


def _word(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def spelled(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return [f"{name}={_word(each)}" for name, each in value.items()]
    return [] if value is None else list(map(_word, value if isinstance(value, list | tuple) else [value]))


def parsed(setting: Setting, words: Sequence[str]) -> Any:
    """The value's form is checked here, and its range by the estimator. A blank word is no value."""

    def refuse(wanted: str) -> TailcoreError:
        return TailcoreError(f"The link sets {setting.name} to {' and '.join(words):.40}, but it must be {wanted}.")

    def number(word: str, step: float = 0.1, others: Sequence[Any] = ()) -> Any:
        if known := [other for other in others if _word(other) == word]:
            return known[0]
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        whole = isinstance(step, int)
        if not abs(value) < 1e15 or (whole and value % 1):
            raise refuse(" or ".join([f"a {'whole ' * whole}number", *(w for w in others if isinstance(w, str))]))
        return int(value) if whole else value

    def one_of(options: Mapping[str, Any]) -> Any:
        if words[0] not in options:
            raise refuse(f"one of {', '.join(options)}")
        return options[words[0]]

    kind = setting.kind
    most = 2 if isinstance(kind, kinds.Two) else 1
    most = MAX_LIST_LENGTH if isinstance(kind, kinds.Numbers | kinds.Several | kinds.Named | kinds.Row) else most
    if len(words) > most:
        raise refuse(f"given at most {'once' if most == 1 else f'{most} times'}")
    if list(words) == [""]:
        return None
    match kind:
        case kinds.Number(step, others) | kinds.Either(others, step=step):
            return number(words[0], step, list(others))
        case kinds.Numbers() | kinds.Two():
            return list(map(number, words))
        case kinds.Choice(options):
            return one_of({_word(option): option for option in options})
        case kinds.Switch():
            return one_of(_SWITCH)
        case kinds.Pick():
            return words[0]
        case kinds.Several():
            return list(words)
        case kinds.Named(bare=True) if len(words) == 1 and "=" not in words[0]:
            return number(words[0])
    if not all("=" in word for word in words):
        raise refuse("of the form NAME=VALUE")
    pairs = [word.rpartition("=")[::2] for word in words]
    textual = isinstance(kind, kinds.Row)
    return {
        name: x if textual and not x.lstrip("-").replace(".", "", 1).isdecimal() else number(x) for name, x in pairs
    }
