"""What the steps know of the problem beside the table in hand."""

from dataclasses import dataclass, field
from datetime import date

from unbuild.files.tables.items import Items


@dataclass
class Frame:
    start: date | None
    unit: str | None
    numbering: str | None
    """Whether weeks and months have the calendar's numbers. The first table that shows it decides for all."""
    count: int | None = None
    labels: set[str] = field(default_factory=set)
    """The periods' own names, which are never taken for anything else."""
    names: set[str] = field(default_factory=set)
    """The same for products, parts and work centres."""
    items: list[Items] = field(default_factory=list)
    """The products and the parts, once they are known."""
