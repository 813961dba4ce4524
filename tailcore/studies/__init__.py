"""Simulation models, the papers' experiments and the classroom's lessons. Private."""
