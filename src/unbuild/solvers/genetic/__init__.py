"""The genetic algorithms: section 5 of the paper, and the hybrid."""
