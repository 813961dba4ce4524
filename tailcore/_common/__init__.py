"""What every estimator shares: errors, checks, results, resampling, progress and tails."""
