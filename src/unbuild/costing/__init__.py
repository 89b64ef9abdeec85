"""What a plan costs: exactly, on a sample, and part by part."""
