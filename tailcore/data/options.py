"""What a user can tell the reader, and the error that asks them to."""

from dataclasses import dataclass

from tailcore._common import checks
from tailcore._common.errors import TailcoreError
from tailcore._common.limits import MAX_ROWS

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy"),
    "delimiter": ("tab", "semicolon", "pipe", "comma", "space", "none"),
    "bounds": ("limit", "drop", "censored"),
    "hidden_rows": ("use", "drop"),
    "duplicates": ("use", "drop"),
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
    table: int | None = None  # counted from 1, where the file holds several
    hidden_rows: str | None = None
    duplicates: str | None = None
    date_parts: tuple[str, ...] = ()  # columns to join into a date
    keep_lines: tuple[int, ...] = ()  # that are data, whatever they look like
    wanted: tuple[str, ...] = ()  # columns that tell which table is meant

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                checks.choice(name.replace("_", " ").capitalize(), getattr(self, name), choices)
        if self.header_row is not None:
            checks.integer("The header line", self.header_row, 0, MAX_ROWS)
        for line in self.keep_lines:
            checks.integer("A line to keep", line, 1, 2 * MAX_ROWS)


@dataclass(frozen=True)
class Remedy:
    """A doubt about the file that setting one of the `ReadOptions` settles."""

    label: str
    option: str
    value: str


class AmbiguityError(TailcoreError):
    """The file can be read in more than one way. Setting `option` to one of `choices` settles it."""

    def __init__(self, problem: str, option: str, choices: tuple[str, ...] = ()) -> None:
        self.problem, self.option, self.choices = problem, option, choices or CHOICES[option]
        flags = " or ".join(f"--{option.replace('_', '-')} {choice}" for choice in self.choices)
        super().__init__(f"{problem} Choose with {flags}.")
