"""Artificially censored fits, the choice of r, and design values (Liu et al. 2018). Private."""
