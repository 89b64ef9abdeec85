"""The former name of `input_summary`, which the `lead-times` command imports."""

from unbuild.report.input_summary import show_history

__all__ = ["show_history"]
