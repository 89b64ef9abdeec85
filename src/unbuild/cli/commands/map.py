"""Propose how a set of exports is read, ask about what is open, and save the answers as a mapping."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from unbuild.cli import inputs, outputs
from unbuild.files.books import beside, book_of, loader_of, mapping_among
from unbuild.files.disk import check_writable, write_bytes
from unbuild.files.mapping.model import Mapping, Question
from unbuild.files.mapping.proposal import Proposal, ignore_rest, propose
from unbuild.files.mapping.text import mapping_text, offered
from unbuild.files.reading import check_tables, paths_of
from unbuild.files.sheets.sources import MAPPING
from unbuild.problem.faults import InputError, counted, refusal
from unbuild.report.console import console, say
from unbuild.report.input_summary import show_mapping


def add(parser: ArgumentParser) -> None:
    parser.epilog = "In a terminal it asks each open question. Otherwise, put the answers in the file and run it again."
    inputs.add_problem(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.toml", help=f"default: {MAPPING} beside the tables")
    parser.add_argument("--ask", action="store_true", help="take the answers from standard input, a line for each")
    parser.add_argument(
        "--ignore-rest",
        action="store_true",
        help="say that each unread column that raises no suspicion changes nothing",
    )


def run(args: Namespace) -> int:
    paths, options = paths_of([args.problem, *args.more]), inputs.options_of(args)
    check_tables(paths)
    if len(paths) == 1 and inputs.is_a_result(paths[0]):
        raise refusal("", "is a result, which holds its own problem and needs no mapping", str(paths[0]))
    target = args.output or Path(
        args.mapping or next((p for p in paths if p.suffix == ".toml"), beside(paths[0], MAPPING))
    )
    if target.suffix.lower() != ".toml":
        raise refusal("", "must end in .toml to hold a mapping", str(target))
    check_writable(target)
    if target.exists() and args.mapping is None:
        options = replace(options, mapping=target)
    elif args.mapping and not Path(args.mapping).exists() and args.output is None:
        options = replace(options, mapping="")
    elif target.exists() and not (args.mapping and target.samefile(args.mapping)):
        inputs.refuse_to_replace(target)
    load = loader_of(paths)
    old = mapping_among(load(options.encoding), options, is_draft=True)

    book_by = partial(book_of, load, ", ".join(map(str, paths)), options)
    found = propose(book_by, old or Mapping(is_draft=True))
    if args.ignore_rest:
        found, ignored = ignore_rest(book_by, found)
        outputs.warn(f"{question.text} It is taken to change nothing." for question in ignored)
    is_asking, passed = args.ask or (sys.stdin is not None and sys.stdin.isatty()), set[tuple[str, ...]]()
    while is_asking and (waiting := [question for question in found.questions if question.path not in passed]):
        # What a file is may answer other questions.
        waiting = [question for question in waiting if question.path[0] == "files"] or waiting
        passed |= {question.path for question in waiting}
        try:
            for question in waiting:
                _ask(found.mapping, question)
        except (EOFError, KeyboardInterrupt):
            is_asking = False
        found = propose(book_by, found.mapping)
    show_mapping(console(), found.mapping)
    if old is None or old.entries() != found.mapping.entries() or not target.exists():
        write_bytes(target, mapping_text(found.mapping, found.questions).encode())
        outputs.note(f"Saved {target}", "dim")
    return _conclude(found, target)


def _ask(mapping: Mapping, question: Question) -> None:
    out = console()
    out.print()
    say(out, question.text, "bold")
    say(out, f"{offered(question)} Enter {'takes that, and ? ' * bool(question.likely)}leaves it open.", "dim")
    while answer := input("> ").strip() or question.likely:
        try:
            mapping.answer(question.path, answer)
        except InputError as error:
            say(out, error.faults[0].cause, "red")
        else:
            return


def _conclude(found: Proposal, target: Path) -> int:
    out = console()
    for question in found.questions:
        out.print()
        say(out, f"Open question: {question.text}", "bold")
        say(out, offered(question), "dim")
    out.print()
    if found.questions:
        say(
            out,
            f'{counted(len(found.questions), "open question")}. Put an answer in place of each "?" in {target}.',
            "bold",
        )
        outputs.warn(f"The files cannot be read yet: {fault}" for fault in found.faults[:5])
    elif found.faults:
        raise InputError(found.faults)
    else:
        say(out, "The mapping is complete. These exports, and later ones, now need no option.", "bold")
    return 0
