"""Many problems solved into one folder."""
