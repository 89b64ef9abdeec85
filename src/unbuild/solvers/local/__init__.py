"""Good plans without proof: rules of thumb, repair and local search."""
