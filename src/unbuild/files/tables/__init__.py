"""The planner's tables: finding them, and making a problem or a plan of them."""
