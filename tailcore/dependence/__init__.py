"""Joint extremes: censored copulas and the stable tail dependence function. Private."""
