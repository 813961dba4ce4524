"""The bundled example data, with credits."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tailcore._common.paths import ASSETS


@dataclass(frozen=True)
class Example:
    """`columns` lists the measurements, the main one first. A simulated file says so in its name."""

    file: str
    title: str
    credit: str
    columns: tuple[str, ...]
    units: tuple[str, ...] = ()
    prices: bool = False
    roles: Mapping[str, str] = field(default_factory=dict, hash=False)  # the column for a role that is not guessed
    one_group: tuple[str, str] | None = None  # a column and label, for the pages that would pool its groups

    def content(self) -> bytes:
        return (ASSETS / "examples" / self.file).read_bytes()


_SIMULATED = "Simulated as in Borowska et al. (2020); not real data."
_TEXMEX = "from R's texmex (GPL-2+)."
EXAMPLES = {
    "lumber": Example(
        "lumber_simulated.csv",
        "Simulated lumber, three grades",
        "Simulated by Tailcore; not test results, and not for design.",
        ("strength_mpa", "stiffness_gpa", "density_kg_m3"),
        ("MPa", "GPa", "kg/m³"),
        roles={"batch": "mill", "covariates": "stiffness_gpa"},
        one_group=("grade", "No. 1"),
    ),
    "concrete": Example(
        "concrete_28day.csv",
        "Concrete strength",
        "Yeh (2006), from R's modeldata (GPL-3). Mixed recipes.",
        ("compressive_strength", "cement", "water"),
        ("MPa",),
    ),
    "yarn": Example(
        "yarn_strength.csv", "Yarn strength", "Kenett and Zacks (1998), from mistat (GPL-3).", ("strength",)
    ),
    "steel": Example(
        "bofors_steel.csv",
        "Steel strength, heavily tied",
        "Weibull (1951), from surpyval (MIT).",
        ("strength",),
    ),
    "fans": Example(
        "genfan.csv",
        "Fan lives, most still running",
        "Meeker and Escobar (1998), from R's survival (LGPL-2+).",
        ("hours",),
        roles={"censored": "status"},
    ),
    "danish": Example(
        "danish.csv",
        "Danish fire losses",
        "Copenhagen Re; McNeil (1997), from R's fExtremes (GPL-2+).",
        ("loss_mdkk",),
        ("million DKK",),
    ),
    "rain": Example("rain.csv", "Daily rainfall", f"Coles and Tawn (1996), {_TEXMEX}", ("rain_mm",), ("mm",)),
    "portpirie": Example(
        "portpirie.csv",
        "Annual maximum sea level",
        f"Port Pirie; Coles (2001), {_TEXMEX}",
        ("sea_level_m",),
        ("m",),
    ),
    "venice": Example(
        "venice.csv",
        "Venice sea levels, rising",
        "The ten highest of each year. Smith (1986), from R's evd (GPL-3).",
        ("level1_cm",),
        ("cm",),
    ),
    "wind": Example(
        "irish_wind.csv",
        "Daily wind at four Irish stations",
        "Haslett and Raftery (1989), from R's gstat (GPL-2+).",
        ("malin_head_kn", "valentia_kn", "shannon_kn", "dublin_kn"),
        ("knots",) * 4,
    ),
    "wavesurge": Example(
        "wavesurge.csv",
        "Wave and surge heights",
        f"Coles (2001), {_TEXMEX}",
        ("wave_m", "surge_m"),
        ("m", "m"),
    ),
    "lossalae": Example(
        "lossalae.csv",
        "Liability losses and expenses",
        "Frees and Valdez (1998), from R's evd (GPL-3). Many ties; 34 losses are capped.",
        ("loss_usd", "alae_usd"),
        ("USD", "USD"),
        roles={"censored": "capped"},
    ),
    "innsbruck": Example(
        "innsbruck_rain.csv",
        "Innsbruck rainfall and forecasts",
        "Innsbruck Airport; Hamill et al. (2013), from R's crch (GPL).",
        ("rain_mm", "forecast_mean", "forecast_sd"),
        ("mm", "mm", "mm"),
    ),
    "indices": Example(
        "eu_stock_indices.csv",
        "European stock indices",
        "EuStockMarkets, from R's datasets (GPL).",
        ("DAX", "SMI", "CAC", "FTSE"),
        prices=True,
    ),
    "stocks": Example(
        "us_stock_returns.csv",
        "US stock returns",
        "CRSP, from R's Ecdat (GPL).",
        ("IBM", "GE", "Mobil"),
        ("%", "%", "%"),
    ),
    "ar1": Example("ar1_split_normal_simulated.csv", "Simulated AR(1), split normal", _SIMULATED, ("y",)),
    "iid": Example("iid_split_normal_simulated.csv", "Simulated iid split normal", _SIMULATED, ("y",)),
}
