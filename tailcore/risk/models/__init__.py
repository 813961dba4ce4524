"""Time-series models. To add one, write a module here with a `MODEL`, and list it in `NAMES`."""

from importlib import import_module

from tailcore._common import checks
from tailcore.risk.model import Model

NAMES = ("iid", "ar1", "agarch-skew-t", "gas-skew-t", "gas-t")


def load(name: str) -> Model:
    model: Model = import_module(f"{__name__}.{checks.choice('model', name, NAMES).replace('-', '_')}").MODEL
    return model
