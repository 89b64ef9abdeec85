"""A mapping says how a planner's exports are read, so that nothing needs to be guessed."""
