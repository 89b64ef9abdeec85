"""Branch-and-cut on the exact or a sampled cost."""
