"""Tail quantile regression: the solver, the weights and the combined estimators. Private."""
