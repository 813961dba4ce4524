"""The page's address, which carries the example and the settings, and nothing of a user's own data."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pages.widgets.controls import Controls
from pages.widgets.intake import forget
from pages.widgets.picker import TRANSFORMS, scopes
from pages.widgets.source import read
from tailcore import TailcoreError
from tailcore.analyses import settings as kinds
from tailcore.analyses.base import Analysis
from tailcore.analyses.run import Run
from tailcore.analyses.settings import Context, Setting
from tailcore.analyses.spelling import parsed, spelled
from tailcore.data import Selection
from tailcore.data.examples import EXAMPLES, Example
from tailcore.data.roles import CENSORED, COUNT

Words = dict[str, list[str]]
_SHARES = (
    "p",
    "tau",
    "level_p",
    "censor_level",
    "block",
    "largest",
)  # they reset with the data, and tell nothing of it
_OF_DATA = ("column", "stack", "transform", "where")


def _current() -> Words:
    return {key: st.query_params.get_all(key) for key in st.query_params}


class Address:
    def __init__(self, analysis: Analysis) -> None:
        """Applies a link. A browser may still send an address that this page wrote earlier, and that is no link."""
        self._analysis, self._linked, self.complaints = analysis, dict[str, Any](), list[str]()
        if st.session_state.get("addresses", [None])[0] != analysis.name or st.session_state.get("arrived"):
            st.session_state["addresses"] = analysis.name, []
        self._written: list[Words] = st.session_state["addresses"][1]
        if (given := _current()) and given not in self._written:
            self._written.append(given)
            self._apply(dict(given))

    def _apply(self, given: Words) -> None:
        analysis, page = self._analysis, Controls(self._analysis.name)
        chooser = Controls(f"example.{analysis.name}")
        if (name := given.pop("example", [None])[-1]) in EXAMPLES:
            forget()
            chooser.set(name=name)
        elif name is not None:
            self.complaints.append(f"The link asks for the example {name:.30}, but they are {', '.join(EXAMPLES)}.")
        page.values.clear()
        about = {key: given.pop(key) for key in (*_OF_DATA, *(role.name for role in analysis.roles)) if key in given}
        if "own" not in st.session_state:
            self._choose(EXAMPLES[chooser.values.get("name", analysis.example)], about)
        elif about:
            self.complaints.append("The link chooses columns of an example, so that part was not used on your file.")
        settings = {setting.name: setting for setting in analysis.settings}
        for key, words in given.items():
            try:
                if key not in settings:
                    raise TailcoreError(f"The link sets {key:.30}, but this page's settings are {', '.join(settings)}.")
                self._linked[key] = parsed(settings[key], words)
            except TailcoreError as error:
                self.complaints.append(f"{error} That part was not used.")
        page.set(**self._linked)

    def _choose(self, example: Example, about: Words) -> None:
        (shared, local), table = scopes(self._analysis.name, example), read(example)
        shared.values.clear()
        local.values.clear()
        roles = {role.name: role for role in self._analysis.roles}
        for key, words in about.items():
            names = [word.partition("=")[0] for word in words if word]
            known = {"transform": [*filter(None, TRANSFORMS)], "stack": ["true"], "column": table.of_kind("number")}
            values = [word.partition("=")[2] for word in words]
            if not set(names) <= set(known.get(key, table.names)) or (
                key == "where" and names and not set(values) <= set(table.levels(names[0]))
            ):
                self.complaints.append(f"The link sets {key} to {' and '.join(words):.40}, which this example lacks.")
            elif key == "column" and names:
                shared.set(column=names[0], stacked=names)
                local.set(columns=names, further=names[1:])
            elif key == "where":
                shared.set(filter_column=next(iter(names), None), **{f"keep.{name}": values for name in names})
            elif key in roles and roles[key].many:
                local.set(**{key: names})
            else:
                scope = shared if key in ("stack", CENSORED.name, COUNT.name) else local
                scope.set(**{key: next(iter(names), None)}, **{"mark": values[0]} if key == CENSORED.name else {})

    def write(self, run: Run, example: Example | None, chosen: bool) -> None:
        """`chosen` says that the example's columns or rows are not those that it opens with."""
        found: Words = {}
        if example:
            found = of_example(example) | (of_selection(run.dataset.selection, self._analysis) if chosen else {})
        context, defaults = Context(run.dataset, run.settings), self._analysis.defaults
        for setting in self._analysis.settings:
            name, words = setting.name, spelled(run.settings[setting.name])
            if self._linked.get(name) is not None and not set(spelled(self._linked[name])) <= set(words):
                self.complaints.append(f"The link's {name} does not apply here, and was not used.")
            if (example or not _of_data(setting)) and (not setting.when or setting.when(context)):
                usual = spelled(setting.opening(context) if setting.opening else defaults[name])
                found |= (
                    {name: words or [""]}
                    if words != usual or (setting.asked_for and run.settings[setting.asked_for])
                    else {}
                )
        if found != _current():
            self._written.append(found)
            del self._written[:-20]
            st.query_params.from_dict(found)


def _of_data(setting: Setting) -> bool:
    """Whether its value may hold a name or a number from the data."""
    named = isinstance(setting.kind, kinds.Named | kinds.Pick | kinds.Row)
    return named or ("data" in setting.follows and setting.name not in _SHARES)


def of_example(example: Example) -> Words:
    return {"example": [name for name, each in EXAMPLES.items() if each == example]}


def of_selection(chosen: Selection, analysis: Analysis) -> Words:
    filled: Mapping[Any, tuple[str, ...]] = dict(chosen.roles)
    roles = {
        role.name: [f"{name}={chosen.mark}" if role.marked else name for name in filled.get(role, ())]
        for role in analysis.roles
    }
    where = [f"{chosen.filter_column}={value}" for value in chosen.filter_values]
    found = {"column": list(chosen.columns), **roles, "where": where, "transform": spelled(chosen.transform)}
    return {key: words or [""] for key, words in found.items()} | ({"stack": ["true"]} if chosen.stack else {})
