"""The plots of the report, drawn with Matplotlib."""
