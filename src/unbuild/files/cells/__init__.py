"""What one cell means: text, a number or a date, however people typed or saved it."""
