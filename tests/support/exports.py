"""An invented shop of four weeks from Monday 1 March 2027, whose tables a test replaces with other forms of them."""

import itertools

import unbuild

SHOP = {
    "products": "product,setup_cost\ngearbox,40\n",
    "parts": "part,holding_cost,backlog_cost\nshaft,2,30\ngear,1,20\n",
    "yields": "product,part,quantity\ngearbox,shaft,1\ngearbox,gear,4\n",
    "lead_times": "product,lead_time,probability\ngearbox,1,0.6\ngearbox,2,0.4\n",
    "demand": "part,date,quantity\nshaft,2027-03-01,6\nshaft,2027-03-15,12\ngear,2027-03-08,24\ngear,2027-03-22,36\n",
}
WEEKLY = {"start": "2027-03-01", "period": "week"}


def write(path, **tables):
    """A table given as None is left out."""
    path.mkdir()
    for name, text in (SHOP | tables).items():
        if text is not None:
            (path / f"{name}.csv").write_text(text, "utf-8")
    return path


def reader(tmp_path):
    """Reads the shop with some tables replaced. Under "options" stand those that differ from weekly periods."""
    numbers = itertools.count()

    def read(options=(), **tables):
        path = write(tmp_path / f"shop{next(numbers)}", **tables)
        return unbuild.read(path, unbuild.TableOptions(**WEEKLY | dict(options)))

    return read
