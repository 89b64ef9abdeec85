"""Runs jobs on local processes, or on any executor such as a Dask cluster, and stops them there."""
