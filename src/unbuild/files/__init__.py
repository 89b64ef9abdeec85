"""Problems, plans and results, in and out of files."""
