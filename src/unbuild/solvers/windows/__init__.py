"""One decision seen through a window of three lots under way, as the chain and the Lagrangian bound both see it."""
