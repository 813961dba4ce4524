"""One quick, option-rich command for each analysis."""

from tests.support import data_path

COMMANDS = {  # the file and options
    "lower-tail": "yarn_strength.csv --column strength --method average",
    "design-values": "lumber_simulated.csv --column strength_mpa --group grade --claimed 25 --replicates 50",
    "strength-class": "lumber_simulated.csv --column strength_mpa --stiffness stiffness_gpa --density density_kg_m3 "
    "--depth depth_mm --moisture moisture_pct --batch mill --group grade",
    "threshold": "danish.csv --threshold 10 --date date --p 0.999 --p 0.99 --return-period 50 --run-length 1",
    "threshold-posterior": "yarn_strength.csv --column strength --degree 2 --draws 2000",
    "block-maxima": "rain.csv --block 365 --return-period 20",
    "tail-dependence": "us_stock_returns.csv --tail lower --censor-level 0.95 --censor-level 0.9 --replicates 20",
    "stable-dependence": "wavesurge.csv --at 0.4 0.6 --m 600 --tau auto --levels 8 0.5 --replicates 20",
    "conditional-extremes": "eu_stock_indices.csv --transform neg-log-returns --given CAC --p 0.995 --replicates 20",
    "risk": "eu_stock_indices.csv --column DAX --transform log-returns --model ar1 --horizon 2 --in-sample 900 "
    "--draws 2000 --censored-parameter sigma",
    "regression": "lumber_simulated.csv --column strength_mpa --covariate stiffness_gpa --covariate grade --tau 0.1 "
    "--tau 0.05 --at stiffness_gpa=11 --at grade=Select --replicates 20",
}


def arguments(name):
    file, *options = COMMANDS[name].split()
    return [name, data_path(file), *options]
