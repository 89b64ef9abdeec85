"""Warnings about options for reading tables that had nothing to work on."""

from collections.abc import Collection
from dataclasses import fields, replace

from unbuild.files.options import NEEDS, TableOptions
from unbuild.problem.notices import Notice

OF_THE_HORIZON = ("start", "period", "periods", "as_of", *NEEDS)
"""Only a problem's tables have a use for these. The others serve a plan or a count too."""
_FLAGS = {"columns": "column", "tables": "table", "statuses": "status", "units": "unit"}


def given(options: TableOptions) -> list[str]:
    return [field.name for field in fields(options) if getattr(options, field.name) and field.name != "strict"]


def only(options: TableOptions, names: Collection[str]) -> TableOptions:
    return replace(TableOptions(), **{name: getattr(options, name) for name in names})


def without_effect(options: TableOptions, source: str, advice: str) -> list[Notice]:
    """A warning that names every option that is given, if any is. The `advice` is for those that set the periods."""
    names = given(options)
    flags = ", ".join(f"--{_FLAGS.get(name, name).replace('_', '-')}" for name in names)
    text = f"{flags} {'has' if len(names) == 1 else 'have'} no effect on {source}."
    return (
        [Notice("ignored", f"{text} {advice}" if {"start", "period", "periods"} & set(names) else text)]
        if names
        else []
    )
