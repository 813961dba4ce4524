"""Results in, charts out. Nothing here computes a statistic. Private."""
