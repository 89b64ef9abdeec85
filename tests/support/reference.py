"""Prints docs/reference.md, from the signatures and docstrings of the public names."""

import dataclasses
import inspect
import re
from collections import Counter
from textwrap import fill

import unbuild
from unbuild import plot

PUBLIC = {name: getattr(unbuild, name) for name in unbuild.__all__}
PUBLIC |= {f"plot.{name}": getattr(plot, name) for name in plot.__all__}
SECTIONS = {
    "Problems": "Problem Product Part OpenOrder Order LaterDemand LaterReceipt WorkCentre example generate",
    "Solving": "solve evaluate Progress Milp Saa Ga Hybrid",
    "Results": "Evaluation Result Costs PartOutlook OrderOutlook TargetOutlook CentreLoad Simulation Violation Margin",
    "Files": "read read_plan read_result write write_milp frames TableOptions",
    "Lead times": "estimate_lead_times History LeadTimeEstimate",
    "Forecasts": "forecast Forecast PartForecast Backtest",
    "Many solves": "compare Comparison sweep Sweep SweepStep batch study",
    "Week after week": "roll diff Difference Change promise Promise simulate SimulatedYears Estimate",
    "Answers beside the plan": "explain Explanation Reason OrderRisk worth Worth LimitValue outlook Outlook "
    "release Release ReleasedOrder",
    "Errors": "InputError Fault",
    "Plots": " ".join(f"plot.{name}" for name in plot.__all__),
}
INTRODUCTION = """# Python reference

Every public name, in the words that `help()` gives. [The Python API](api.md) has examples. A symbol in brackets is that
of [the paper](paper.md). This page is [made from the docstrings](development.md#the-docs), so edit those."""
_BLOCK = re.compile(r"^(Args|Attributes|Raises):\n((?: {4}.*\n?)+)", re.MULTILINE)
_ENTRY = re.compile(r"^ {4}(\w+)( \(.*?\))?: (.*(?:\n {8}.*)*)", re.MULTILINE)
_LINKED = {name for name, item in PUBLIC.items() if inspect.isclass(item)}


def _entries(item, *kinds):
    """By name, the symbol and the meaning."""
    blocks = "".join(text for kind, text in _BLOCK.findall(inspect.getdoc(item)) if kind in kinds)
    return {name: (symbol, " ".join(text.split())) for name, symbol, text in _ENTRY.findall(blocks)}


def _shared():
    """The arguments that three or more functions explain in the same words."""
    counts = Counter(entry for item in PUBLIC.values() for entry in _entries(item, "Args").items())
    return dict(sorted(entry for entry, count in counts.most_common()[::-1] if count >= 3 and entry[0] != "problem"))


def _link(name):
    anchor = f"class-{name}" if name in _LINKED else name.replace(".", "")
    return f"[`{name}`](#{anchor.lower()})"


def _classes_in(annotation):
    return [name for name in dict.fromkeys(re.findall(r"\w+", str(annotation))) if name in _LINKED]


def _table(heading, entries):
    rows = [f"| `{name}`{symbol} | {text.replace('|', chr(92) + '|')} |" for name, (symbol, text) in entries.items()]
    return "\n".join([f"| {heading} | Meaning |", "|---|---|", *rows]) if rows else ""


def _prose(item):
    return [fill(" ".join(part.split()), 120) for part in _BLOCK.sub("", inspect.getdoc(item)).split("\n\n")]


def _argument(parameter):
    if parameter.default is parameter.empty:
        return parameter.name
    default = "TableOptions()" if parameter.default == unbuild.TableOptions() else repr(parameter.default)
    return f"{parameter.name}={default}".replace("'", '"')


def _function(name, item):
    signature, shared = inspect.signature(item), _shared()
    arguments = [_argument(parameter) for parameter in signature.parameters.values()]
    kinds = [parameter.kind for parameter in signature.parameters.values()]
    if inspect.Parameter.KEYWORD_ONLY in kinds:
        arguments.insert(kinds.index(inspect.Parameter.KEYWORD_ONLY), "*")
    call = fill(f"{name}({', '.join(arguments)})", 100, subsequent_indent=" " * (len(name) + 1))
    own = {key: entry for key, entry in _entries(item, "Args").items() if shared.get(key) != entry}
    notes = [f"Returns {_link(found)}." for found in _classes_in(signature.return_annotation)]
    notes += [
        f"Raises {_link(error)}: {why[0].lower()}{why[1:]}" for error, (_, why) in _entries(item, "Raises").items()
    ]
    return [f"### {name}", f"```python\n{call}\n```", *_prose(item), _table("Argument", own), " ".join(notes)]


def _class(name, item):
    entries = _entries(item, "Attributes")
    for field in dataclasses.fields(item) if dataclasses.is_dataclass(item) else ():
        if field.name in entries and (found := _classes_in(field.type)):
            symbol, text = entries[field.name]
            entries[field.name] = symbol, f"{text} See {', '.join(map(_link, found))}."
    for key, member in vars(item).items():
        if not key.startswith("_") and key not in entries:
            if isinstance(member, property):
                entries[key] = "", " ".join(inspect.getdoc(member).split())
            elif inspect.isroutine(member):
                given = [one for one in inspect.signature(getattr(item, key)).parameters if one != "self"]
                entries[f"{key}({', '.join(given)})"] = "", " ".join(inspect.getdoc(getattr(item, key)).split())
    base, inherits = item.__base__, ""
    if base.__name__ in _LINKED:
        entries = {key: entry for key, entry in entries.items() if key not in _entries(base, "Attributes")}
        inherits = f"It has all that {_link(base.__name__)} has, and:"
    return [f"### class {name}", *_prose(item), inherits, _table("Attribute", entries)]


def reference():
    index = [f"| {title} | {', '.join(map(_link, names.split()))} |" for title, names in SECTIONS.items()]
    parts = [INTRODUCTION, "\n".join(["| For | Names |", "|---|---|", *index]), "## Common arguments"]
    parts += ["These hold wherever a function's own table leaves them out.", _table("Argument", _shared())]
    for title, names in SECTIONS.items():
        parts.append(f"## {title}")
        for name in names.split():
            parts += (_class if name in _LINKED else _function)(name, PUBLIC[name])
    return "\n\n".join(filter(None, parts)) + "\n"


if __name__ == "__main__":
    print(reference(), end="")
