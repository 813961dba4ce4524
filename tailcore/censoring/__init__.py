"""Artificially censored fits and the choice of r (Liu et al. 2018). Private."""
