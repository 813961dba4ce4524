"""What an analysis shows when each group of rows gets its own answer."""

from dataclasses import replace

from tailcore._common.digits import rounded
from tailcore._common.grouping import Grouped
from tailcore._common.text import plural
from tailcore.analyses.base import Analysis, Answer, Chance, Content, Section, interval_text
from tailcore.analyses.run import Run
from tailcore.figures.chart import BLUE, Chart, interval_chart

_MOST_DRAWN = 250


def _ordered(result: Grouped) -> list[str]:
    """The groups that have an answer, from the most extreme."""
    found, tail = result.headlines(), next(group.tail for group in result.groups if not group.error)
    return sorted(found, key=lambda name: found[name][1].estimate, reverse=tail == "upper")


def answer(run: Run) -> Answer:
    result: Grouped = run.result
    names, found = _ordered(result), result.headlines()
    (title, q), failed = found[names[0]], len(result.groups) - len(names)
    return Answer(
        f"Most extreme {title}: {names[0]}",
        rounded(q),
        run.unit,
        interval_text(q, run, "model"),
        f"{plural(len(names), 'group')}, each fitted alone, from this to {run.with_unit(rounded(found[names[-1]][1]))} "
        f"for {names[-1]}." + f" {failed} more had no result." * bool(failed),
    )


def chart(result: Grouped, label: str) -> Chart:
    names, found = _ordered(result), result.headlines()
    titles = {title for title, _ in found.values()}
    rows = [(name if len(titles) == 1 else f"{name}: {found[name][0]}", BLUE, found[name][1]) for name in names]
    caption = "Each estimate with its interval. An open side has no line."
    caption += f" The {_MOST_DRAWN} most extreme are drawn." * (len(rows) > _MOST_DRAWN)
    return interval_chart(
        f"The {min(titles) if len(titles) == 1 else 'answer'} of each group", label, rows[:_MOST_DRAWN], caption
    )


SIDE_BY_SIDE = Section(lambda run: Content([chart(run.result, run.label)]), across=1)


def for_groups(analysis: Analysis) -> Analysis:
    return replace(
        analysis,
        answer=answer,
        tables=lambda run: {"Groups": run.result.to_frame()},
        sections=(SIDE_BY_SIDE,),
        chart=chart,
        chance=Chance(),
        check=None,
        remedies=lambda run: (),
        regroup=None,
    )
