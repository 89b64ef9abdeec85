"""A bound for many products: prices stand in for what they share, and each is planned alone."""
