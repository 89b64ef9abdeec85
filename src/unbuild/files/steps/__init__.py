"""The steps between a sheet as it was exported and a table that can be read at its word. `prepare` has their order."""
