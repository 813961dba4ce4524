"""Value-at-Risk and Expected Shortfall from regular, censored and partially censored posteriors. Private."""
