"""Says which rows of a log were not used."""

from collections import Counter

from unbuild.problem.faults import counted, some
from unbuild.problem.notices import Notice


def left_out_note(reasons: Counter[str], table: str) -> list[Notice]:
    """One sentence, or none."""
    each = [f"{count:,} ({reason})" for reason, count in reasons.most_common() if count]
    return (
        [Notice("left_out", f"Left out {counted(reasons.total(), f'{table} row')}: {some(each, 8)}.")] if each else []
    )
