"""What a user can tell the reader, and the error that asks them to."""

from dataclasses import dataclass

from tailcore._common import checks
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_ROWS

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
    "delimiter": ("tab", "semicolon", "pipe", "comma", "space", "none"),
    "bounds": ("limit", "drop"),
}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to detection."""

    sheet: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header_row: int | None = None  # a line of the file, or 0 for no header
    missing: tuple[str, ...] = ()
    bounds: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                checks.choice(name.replace("_", " ").capitalize(), getattr(self, name), choices)
        if self.header_row is not None:
            checks.integer("The header line", self.header_row, 0, MAX_ROWS)


class AmbiguityError(TailcoreError):
    """The file can be read in more than one way. Setting `option` to one of `choices` settles it."""

    def __init__(self, problem: str, option: str, choices: tuple[str, ...] = ()) -> None:
        self.problem, self.option, self.choices = problem, option, choices or CHOICES[option]
        flags = " or ".join(f"--{option.replace('_', '-')} {choice}" for choice in self.choices)
        super().__init__(f"{problem} Choose with {flags}.")
