"""With the lots given, each part's purchases and scrap are a small convex problem of their own."""
