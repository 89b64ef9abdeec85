"""One decision planned alone, by dynamic programming over its last three running totals."""
