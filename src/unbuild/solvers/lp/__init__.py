"""A linear program that grows by cuts, with bounds that hold whatever the solver's tolerances."""
