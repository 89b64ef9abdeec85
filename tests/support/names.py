"""A problem whose names would be markup, mathematics or formulas anywhere careless."""

import unbuild

PRODUCT = '<img src=x onerror="document.title=1">'
PARTS = ("<b>bold</b>", "$5^$", "</svg><script>document.title=2</script>", "=A1")


def awkward():
    return unbuild.Problem(
        periods=["<i>1</i>", "$x^$", "a&amp;b"],
        products=[
            unbuild.Product(name, yields=dict.fromkeys(PARTS, 1), lead_time={0: 0.5, 1: 0.5}, max_lot=9, unit_cost=cost)
            for name, cost in ((PRODUCT, 1), ("7", 2))
        ],
        parts=[unbuild.Part(name, holding_cost=1, backlog_cost=9, demand=[2, 3, 4]) for name in PARTS],
    )
