"""A desk is one planner's work, which the server holds and any number of tabs show."""

import re
import secrets
import threading
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout
from starlette.exceptions import HTTPException

from unbuild.files.disk import check_writable, make_folder, read_bytes
from unbuild.problem.faults import InputError, refusal
from unbuild.web import saving
from unbuild.web.costing import Costing
from unbuild.web.jobs import Job, Jobs
from unbuild.web.saving import Saved
from unbuild.web.shelf import INDEX, Shelf
from unbuild.web.state import Draft, State
from unbuild.workers.jobs import why_failed

MOST_IN_MEMORY = 64
_ID = re.compile(r"desk-[0-9a-f]{24}")


class Answer(NamedTuple):
    html: str
    draft: Draft
    """The one that it is about."""
    files: str = ""
    """Links that are offered only while that is on the desk."""


class Desk:
    """Whoever reads or changes it holds its `lock`."""

    def __init__(self, shelf: Shelf, jobs: Jobs, saved: Saved, changed: str = "") -> None:
        self.shelf, self.jobs, self.saved, self.changed = shelf, jobs, saved, changed
        self.lock, self.costing = threading.RLock(), Costing(shelf)
        self.job: Job | None = None
        self.answer: Answer | None = None
        self.errors, self.not_saved = list[str](), ""
        if saved.unfinished:
            remark = "The server ended during a solve. This is the best plan that it had saved, without a proof."
            self.step("the solve", saved.unfinished, remark=remark)

    @property
    def state(self) -> State:
        if (now := self.saved.history.now) is None or self.saved.refused:
            raise refusal("", "No problem is open.")
        return now

    @property
    def draft(self) -> Draft:
        return self.state.draft

    @property
    def is_busy(self) -> bool:
        return self.job is not None

    def change(self, **values: Any) -> None:
        """Every change comes through here, and is saved. If that fails, the work goes on in memory."""
        with self.lock:
            is_moved = values.get("history", self.saved.history) is not self.saved.history
            self.saved = self.saved._replace(**values, revision=self.saved.revision + is_moved)
            self.changed, self.not_saved = datetime.now().astimezone().isoformat(), ""
            try:
                saving.save(self.saved, self.shelf, self.changed)
            except InputError as error:
                self.not_saved = str(error)

    def step(self, done: str, draft: Draft | None = None, **values: Any) -> None:
        """One that Undo takes back. A draft that cannot be costed is refused, and nothing changes."""
        with self.lock:
            now = self.saved.history.now
            state = replace(State(draft or self.draft, now.kept if now else (), done), **values)
            self.costing.layout(state.draft) if state.draft.lots is None else self.costing.shown(state.draft)
            self.change(history=self.saved.history.then(state), refused=None, unfinished=None)

    def start(self, work: Callable[[Job], None]) -> None:
        def run(job: Job) -> None:
            errors = []
            try:
                work(job)
            except KeyboardInterrupt:
                errors = ["It was stopped before it had an answer."]
            except InputError as error:
                errors = str(error).splitlines()
            except Exception as error:
                errors = [f"It failed: {why_failed(error)}"]
            with self.lock:
                self.job, self.errors = None, errors
                if self.saved.unfinished:
                    self.step("the solve", self.saved.unfinished)

        self.job = self.jobs.start(run)

    def finish(self) -> None:
        """Stops the job, and waits for what it has so far. The lock must not be held."""
        if job := self.job:
            job.stop.set()
            wait([job.outcome])


class Listed(NamedTuple):
    changed: str
    id: str
    name: str


class Desks:
    """In a folder, each has a folder of its own, and is read when it is first asked for."""

    def __init__(self, jobs: Jobs, folder: Path | None, are_listed: bool) -> None:
        self.jobs, self.folder, self._are_listed = jobs, folder, are_listed
        self._open, self._closed, self._lock = dict[str, Desk](), dict[str, Listed](), threading.RLock()
        self._claim = None if folder is None else _claimed(folder)
        self.unreadable: list[str] = []
        for path in folder.glob(f"*/{INDEX}") if folder else ():
            if _ID.fullmatch(key := path.parent.name):
                try:
                    index = saving.index_in(read_bytes(path), str(path))
                    self._closed[key] = Listed(index["changed"], key, index["name"])
                except InputError as error:
                    self.unreadable.append(str(error))

    def close(self) -> None:
        self.jobs.stop_all()
        if self._claim:
            self._claim.release()

    def listed(self) -> list[Listed]:
        """The latest first. Where others can reach the server, a desk is found only by its own address."""
        with self._lock:
            each = [Listed(one.changed, key, one.saved.name) for key, one in self._open.items() if one.saved.name]
            return sorted([*each, *self._closed.values()], reverse=True) if self._are_listed else []

    def new(self) -> str:
        key = f"desk-{secrets.token_hex(12)}"
        with self._lock:
            self._make_room()
            self._open[key] = Desk(Shelf(self.folder and self.folder / key), self.jobs, Saved())
        return key

    def __getitem__(self, key: str) -> Desk:
        with self._lock:
            if key in self._closed:
                assert self.folder is not None
                self._make_room()
                path, shelf = self.folder / key / INDEX, Shelf(self.folder / key)
                index = saving.index_in(read_bytes(path), str(path))
                self._open[key] = Desk(shelf, self.jobs, saving.load(index, shelf, str(path)), index["changed"])
                del self._closed[key]
            if key not in self._open:
                why = "" if self.folder else ": unbuild serve was stopped, and had no folder to keep it in"
                raise HTTPException(404, f"The desk that this tab showed is gone{why}.")
            self._open[key] = self._open.pop(key)
            return self._open[key]

    def remove(self, key: str) -> None:
        (desk := self[key]).finish()
        with self._lock:
            self._open.pop(key, None)
        with desk.lock:
            desk.shelf.clear()

    def _make_room(self) -> None:
        """Only a desk that is empty or safe on disk leaves memory."""
        if len(self._open) < MOST_IN_MEMORY:
            return
        for key, desk in self._open.items():
            if not desk.is_busy and (not desk.saved.name or (self.folder and not desk.not_saved)):
                self._closed |= {key: Listed(desk.changed, key, desk.saved.name)} if desk.saved.name else {}
                del self._open[key]
                return
        raise HTTPException(429, f"There are {MOST_IN_MEMORY} desks already. Delete one, or use --keep FOLDER.")


def _claimed(folder: Path) -> Any:
    """Two servers would each remove what the other has saved."""
    make_folder(folder)
    check_writable(path := folder / "unbuild.lock")
    try:
        return FileLock(path, thread_local=False).acquire(timeout=0).lock
    except Timeout:
        raise refusal("", "is in use by another unbuild serve; stop that one, or name another", str(folder)) from None
