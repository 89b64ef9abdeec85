"""The stages of the exact method. Each puts one engine to work, and knows no other stage."""
