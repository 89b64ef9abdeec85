"""Estimates laws from records. It knows nothing of files or solvers."""
