"""Answers beside a plan: why it is so, what its limits are worth, what will really happen, and its orders."""
