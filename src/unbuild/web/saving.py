"""A desk and its problems as JSON, and back. docs/page.md describes the folder."""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple

from unbuild.files import json_text
from unbuild.files.disk import naming
from unbuild.files.saved import RecordReader, hints_of
from unbuild.problem.faults import InputError, quoted, refusal
from unbuild.problem.fields import FORMAT
from unbuild.problem.forecasts import forecast_from
from unbuild.problem.model import Problem, as_read
from unbuild.problem.notices import LEVELS, Notice
from unbuild.problem.provenance import Account, Provenance
from unbuild.problem.results import Evaluation, Result
from unbuild.web.shelf import Shelf
from unbuild.web.state import Draft, History, Sources, State, WhatIf

_PROOF = ["targets", *(known.name for known in fields(Result)[len(fields(Evaluation)) :])]
"""Only a solve knows why a target is missed."""


class Refused(NamedTuple):
    """Files that were last tried and cannot be read yet."""

    sources: Sources
    errors: tuple[str, ...]
    is_new: bool
    """Whether they are another problem's than the one on the desk."""


class Saved(NamedTuple):
    """All that a desk keeps."""

    history: History = History()
    settings: Mapping[str, float | None] = {}
    refused: Refused | None = None
    unfinished: Draft | None = None
    """The best plan so far of a solve that is running."""
    revision: int = 0
    """How often the history has changed, by which a tab sees that it is behind."""

    @property
    def name(self) -> str:
        return self.history.now.draft.name if self.history.now else ", ".join(self.files or ())

    @property
    def sources(self) -> Sources | None:
        """Those in force."""
        now = self.history.now
        return self.refused.sources if self.refused else now.draft.sources if now else None

    @property
    def files(self) -> Mapping[str, str]:
        return self.sources.files if self.sources else {}


def save(saved: Saved, shelf: Shelf, changed: str) -> None:
    states = saved.history.states
    kept = {one: n for n, one in enumerate(dict.fromkeys(one for state in states for one in state.kept))}
    every = (*states, *(saved.history.untyped or History()).states)
    drafts = {state.draft for state in every} | {one.draft for state in every for one in state.kept}
    drafts |= {saved.unfinished} if saved.unfinished else set()
    drafts |= {draft.solved for draft in drafts if draft.solved}
    used = {shelf.put(draft.key, draft.content) for draft in drafts} | {draft.problem for draft in drafts}
    used |= {key for draft in drafts if draft.sources for key in draft.sources.files.values()} | {*saved.files.values()}
    index = {
        "format": FORMAT,
        "name": saved.name,
        "changed": changed,
        "revision": saved.revision,
        "settings": saved.settings,
        "refused": saved.refused and saved.refused._asdict() | {"sources": saved.refused.sources._asdict()},
        "unfinished": saved.unfinished and saved.unfinished.key,
        "what_ifs": [vars(one) | {"draft": one.draft.key} for one in kept],
        "at": saved.history.at,
        "states": [
            {"draft": one.draft.key, "kept": [kept[x] for x in one.kept], "done": one.done, "remark": one.remark}
            for one in states
        ],
    }
    shelf.save(json.dumps(index).encode(), used)


@contextmanager
def _reading(file: str) -> Iterator[None]:
    with naming(file):
        try:
            yield
        except InputError:
            raise
        except (TypeError, ValueError, LookupError, AttributeError):
            raise refusal("", "is not as unbuild saves a desk; it has been left as it is") from None


def index_in(content: bytes, file: str) -> dict[str, Any]:
    with _reading(file):
        index: dict[str, Any] = dict(json_text.parse(content))
        if index["format"] != FORMAT:
            raise refusal("format", f"is {quoted(index['format'])}, which needs a later unbuild")
        return index | {"name": str(index["name"]), "changed": str(index["changed"])}


def load(index: dict[str, Any], shelf: Shelf, file: str) -> Saved:
    @cache
    def draft(key: str) -> Draft:
        data = json.loads(shelf[key])
        return Draft(
            data["name"],
            data["problem"],
            data["sources"] and Sources(**data["sources"]),
            tuple(data["assumed"]),
            {tuple(place): value for place, value in data["edits"]},
            None if data["lots"] is None else {(kind, name, label): lot for kind, name, label, lot in data["lots"]},
            frozenset(map(tuple, data["pins"])),
            data["prices"],
            data["solved"] and draft(data["solved"]),
            data["proof"],
        )

    with _reading(file):
        kept = [
            WhatIf(str(one["name"]), one["kind"], draft(one["draft"]), tuple((a, b) for a, b in one["summary"]))
            for one in index["what_ifs"]
        ]
        states = tuple(
            State(draft(one["draft"]), tuple(kept[n] for n in one["kept"]), str(one["done"]), str(one["remark"]))
            for one in index["states"]
        )
        refused = index["refused"]
        return Saved(
            History(states, range(len(states))[index["at"]] if states else -1),
            dict(index["settings"]),
            refused and Refused(Sources(**refused["sources"]), tuple(refused["errors"]), refused["is_new"]),
            index["unfinished"] and draft(index["unfinished"]),
            int(index["revision"]),
        )


def _coded(warnings: Iterable[str]) -> list[list[str]]:
    return [[getattr(text, "code", ""), str(text)] for text in warnings]


def _notices(coded: Iterable[list[str]]) -> list[str]:
    return [Notice(code, text) if code in LEVELS else text for code, text in coded]


def problem_content(problem: Problem) -> bytes:
    """With its warnings, and all that is known of where it came from."""
    known = problem.provenance
    forecast = known.forecast and known.forecast.to_dict()
    origin = known._asdict() | {"accounts": [one._asdict() for one in known.accounts], "forecast": forecast}
    data = {"problem": problem.to_dict(), "warnings": _coded(problem.warnings), "provenance": origin}
    return json.dumps(data).encode()


def problem_from(content: bytes) -> Problem:
    data = json.loads(content)
    origin = data["provenance"]
    origin["accounts"] = tuple(Account(**one) for one in origin["accounts"])
    origin["forecast"] = origin["forecast"] and forecast_from(origin["forecast"])
    return as_read(Problem.from_dict(data["problem"]), _notices(data["warnings"]), Provenance(**origin))


def proof_of(result: Result) -> dict[str, Any]:
    """What costing its plan again would not give."""
    own = result.to_dict()
    said = {"expected_cost": result.expected_cost, "warnings": _coded(result.warnings)}
    return said | {"result": {name: own[name] for name in _PROOF if name in own}}


def with_proof(found: Evaluation, proof: Mapping[str, Any]) -> Result:
    reader, hints = RecordReader(), hints_of(Result)
    own = {name: reader.value(hints[name], value) for name, value in proof["result"].items()}
    own["warnings"] = _notices(proof["warnings"])
    return Result(**vars(found) | own)
