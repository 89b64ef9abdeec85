"""The exit statuses. docs/command-line.md lists them."""

DONE = 0
NOT_SAVED = 1
BAD_INPUT = 2
INTERRUPTED = 130
