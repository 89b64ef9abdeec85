"""Sample average approximation, section 4 of the paper."""
