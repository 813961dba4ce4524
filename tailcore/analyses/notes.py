"""Notes as a page shows them: ranked, and with controls named in place of flags and keywords."""

import re
from collections.abc import Iterable, Mapping, Sequence

# A note that matches neither list stands out, so a new one is never hidden by accident.
_GRAVE = re.compile(
    r"rejects|There is a trend|looks? like (a status|a design value|prices)|wander like prices|used as a number"
    r"|may be a summary|by a factor of|counted twice|several series|batches differ|has fallen|misfits|impossible"
    r"|dependence fades|cannot bound|has no result|There is no (basis|bound|nonparametric)|long stretches"
)
_ROUTINE = re.compile(
    r"^Left out .*(missing|summary|excluded|header|blank)|interval is wider for it"
    r"|chose the threshold|was taken as the header|were joined|were sorted by date|taken in the file's order"
    r"|was filled down|case and spaces|was read as|were read as|Both were read|^Read |by the user's choice|was skipped"
    r"|taken as remarks|were ignored|taken to be maxima already|each water year|known only in part|had no values"
    r"|count as missed|has heavy ties|its own chance is from|parameters describe|design life runs|is repeated"
    r"|must be separate events|came censored|(?<![\d,])\d of [\d,]+ resamples"
)
_MOST_SHOWN = 3
_FLAG = re.compile(r"\((--[a-z-]+)[^()]*\)")
_READING = {"--missing": "How the file is read", "--transform": "Transform"}


def ranked(notes: Iterable[str], aside: Sequence[str] = ()) -> tuple[list[str], list[str]]:
    """Those that stand out, and those that fold away. A note with a phrase of `aside` does not bear on the answer."""
    notes = list(dict.fromkeys(notes))
    grave = [note for note in notes if _GRAVE.search(note)]
    others = [note for note in notes if not _ROUTINE.search(note) and not any(phrase in note for phrase in aside)]
    shown = (grave or others)[:_MOST_SHOWN]
    return shown, sorted((note for note in notes if note not in shown), key=lambda note: bool(_ROUTINE.search(note)))


def for_page(text: str, labels: Mapping[str, str]) -> str:
    """`labels` gives the control of each flag and each keyword."""
    labels = {**_READING, **labels}
    text = _FLAG.sub(lambda found: f"under “{labels[found[1]]}”" if found[1] in labels else "\0", text)
    keyword = re.compile(r"^\w+(?= (must|needs|takes|lies|is|=) )|\b[a-z]+(_[a-z]+)+(?= must )")
    return keyword.sub(lambda found: f"“{labels[found[0]]}”" if found[0] in labels else found[0], text).replace(
        " \0", ""
    )
