"""Work that takes many solves, and problems made up for it."""
