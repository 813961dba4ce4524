"""The one way to report progress. A listener cancels the work by raising."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(task: str, fraction: float) -> None:
    """Tell whoever listens that `task` is `fraction` done."""
    if listener := _listener.get():
        listener(task, min(max(fraction, 0.0), 1.0))


@contextmanager
def listening(listener: Listener | None, also: bool = False) -> Iterator[None]:
    """With `also`, whoever listened before goes on hearing."""
    listeners = [each for each in (listener, _listener.get() if also else None) if each]

    def everyone(task: str, fraction: float) -> None:
        for each in listeners:
            each(task, fraction)

    token = _listener.set(everyone)
    try:
        yield
    finally:
        _listener.reset(token)
