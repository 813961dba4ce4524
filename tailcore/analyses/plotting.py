"""`plot`: a result's main chart."""

from plotly.graph_objects import Figure

from tailcore import analyses
from tailcore._common.errors import TailcoreError
from tailcore._common.grouping import Grouped
from tailcore._common.result import Result
from tailcore.analyses import groups
from tailcore.figures.plot import standalone


def plot(result: Result, label: str = "Value") -> Figure:
    """Draw the main chart of a result.

    Parameters
    ----------
    result : Result
        What any of Tailcore's analyses returned.
    label : str
        The title of the axis that carries the values, such as "Strength (MPa)".

    Returns
    -------
    plotly.graph_objects.Figure
        With its title and legend. Call ``.show()``, or change it as any Plotly figure.

    Examples
    --------
    >>> import numpy as np, tailcore
    >>> floods = np.random.RandomState(1).gumbel(200, 60, 50)
    >>> tailcore.plot(tailcore.block_maxima(floods), "Flow (m³/s)").layout.title.text
    'Return levels'
    """
    if isinstance(result, Grouped):
        return standalone(groups.chart(result, str(label)))
    for name, entry in analyses.CATALOGUE.items():
        if isinstance(result, Result) and type(result).__name__ == entry.result:
            return standalone(analyses.load(name).chart(result, str(label)))
    raise TailcoreError(f"plot draws the result of an analysis, not a {type(result).__name__}. Pass the whole result.")
