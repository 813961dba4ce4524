"""What the last digits, and the random numbers, of a result can depend on."""

import platform
from importlib.metadata import version

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "statsmodels", "arviz-stats")


def environment() -> dict[str, str]:
    from llvmlite.binding import get_host_cpu_name

    return {
        "python": platform.python_version(),
        **{name: version(name) for name in _LIBRARIES},
        "system": platform.system(),
        "processor": f"{platform.machine()} {get_host_cpu_name()}",
    }
