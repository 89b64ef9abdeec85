"""The methods behind `solve`, and the clock, progress and result that they share."""
