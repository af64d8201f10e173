"""Predictions of the theory, and statistics of result tables."""
