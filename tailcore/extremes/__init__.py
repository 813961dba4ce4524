"""Peaks over a threshold, the posterior of the threshold, and block maxima. Private."""
