"""Speed and memory, measured against the targets. docs/performance.md has the tables."""
