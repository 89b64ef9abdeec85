"""The time that products take at work centres."""

from unbuild.files.tables.items import Items
from unbuild.files.tables.table import Table
from unbuild.files.tables.yields import BASE
from unbuild.problem.fields import USE


def read_uses(table: Table, products: Items, centres: Items) -> dict[str, dict[str, dict[str, float]]]:
    """By product and work centre. Rows add up, as the steps of a routing do."""
    table.drop_totals("product", products)
    table.drop_totals("work_centre", centres)
    if not any(field.name in table for field in USE):
        table.require(USE[0].name)
    names = table.names("product", resolve=products.resolve), table.names("work_centre", resolve=centres.resolve)
    bases = table.numbers("base_quantity", BASE)
    if "time_per_unit" in table and any(bases):
        table.scale("time_per_unit", [1 / (base or 1) for base in bases])
    times = {field.name: table.numbers(field.name, field) for field in USE}
    found: dict[str, dict[str, dict[str, float]]] = {}
    for i, (product, centre) in enumerate(zip(*names, strict=True)):
        if product is not None and centre is not None:
            use = found.setdefault(product, {}).setdefault(centre, {})
            use |= {name: use.get(name, 0) + cells[i] for name, cells in times.items() if cells[i] is not None}
    return found
