"""Tolerance limits, claims and design values. Private."""
