"""The scenario MILP, on HiGHS."""
