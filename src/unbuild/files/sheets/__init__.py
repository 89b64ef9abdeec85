"""Grids of cells, from workbooks and CSV files, and back."""
