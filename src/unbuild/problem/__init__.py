"""Products, parts, lead times, plans, and the rules they obey. No I/O, and nothing slow to import."""
