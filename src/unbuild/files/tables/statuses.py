"""The words that systems use for the state of an order."""

DONE = frozenset(["done", "completed", "complete", "closed", "finished", "received", "delivered", "teco"])
UNDER_WAY = frozenset(
    [
        "in_progress",
        "progress",
        "in_process",
        "started",
        "open",
        "wip",
        "running",
        "released",
        "to_close",
        "on_hold",
        "active",
        "ongoing",
    ]
)
CANCELLED = frozenset(["cancelled", "canceled", "cancel", "stopped", "rejected", "deleted", "void", "scrapped"])
NOT_STARTED = frozenset(
    ["draft", "planned", "proposed", "approved", "not_started", "submitted", "confirmed", "new", "ready"]
)
