"""The ``ecgbw`` command."""

import argparse
import glob
import io
import os
import signal
import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path

import joblib
from tqdm import tqdm

from ._batch._clean import run
from ._batch._job import Options
from ._batch._jobs import SUFFIXES, plan
from ._batch._report import Outcome, status
from .baseline import METHODS
from .io._physionet import NoSuchRecord, fetch
from .io._workbook import copy, serve, widget_advice
from .validation import look_up


def _fetch(args: argparse.Namespace) -> int:
    from .experiments._records import EVERYTHING

    names, failed = args.records or EVERYTHING, False
    for count, name in enumerate(names, 1):
        try:
            path, done = fetch(name)
            print(f"{count}/{len(names)} {name}: {path.parent} ({done})", flush=True)
        except NoSuchRecord as error:  # after any other error, the rest would fail in the same way
            print(f"ecgbw: {error}", file=sys.stderr)
            failed = True
    return int(failed)


def _reproduce(args: argparse.Namespace) -> int:
    from .experiments import _TABLES, _saved, table

    chosen = {name: look_up(name, _TABLES, "table") for name in args.names or _TABLES}
    failed = False
    for name, compute in chosen.items():
        if args.check and name == "speed":
            print("speed: skipped, since times are each machine's own. `make bench` measures them.")
            continue
        with joblib.parallel_config(n_jobs=args.jobs):
            fresh = compute()
        if args.check:
            found = _saved.differences(table(name), fresh)
            print(f"{name}: {'DIFFERS' if found else 'as saved'}", *found[:10], sep="\n  ")
            failed |= bool(found)
        else:
            target = (args.output or _saved.FOLDER) / f"{name}.csv"
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_text(_saved.as_text(fresh), encoding="utf-8", newline="")
            print(f"{name}: {len(fresh)} rows in {target}")
    return int(failed)


def _clean(args: argparse.Namespace) -> int:
    # Windows leaves wildcards to the program.
    inputs = [
        f
        for text in args.inputs
        for f in (not os.path.exists(text) and sorted(glob.glob(text))) or [text]
    ]
    reading = {name: vars(args)[name] for name in ("fs", "unit", "time_unit", "decimal", "strict")}
    reading["lead"] = int(args.lead) if args.lead.isdecimal() else args.lead
    flags = args.plot, args.overwrite, args.skip_done
    options = Options(args.method, {}, args.heart_rate, *flags, reading)
    planned = plan(inputs, args.output, args.format, args.overwrite)
    for sentence in planned.sentences(every=True):
        print(sentence)
    total, count = len(planned.jobs), Counter[str]()

    def tell(outcome: Outcome) -> None:
        count[status(outcome)] += 1
        # On a terminal, the progress bar must make way.
        with tqdm.external_write_mode() if sys.stderr.isatty() else nullcontext():
            if outcome.error:
                print(
                    f"ecgbw: {f'{outcome.source}: ' * (total > 1)}{outcome.error}", file=sys.stderr
                )
            elif status(outcome) != "skipped":
                print(
                    f"{outcome.source} -> {outcome.output}", *outcome.notes, sep="\n  ", flush=True
                )

    # Asked to stop, as by a cluster's scheduler, it must take its workers along, as on Ctrl-C.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with joblib.parallel_config(n_jobs=args.jobs):
            total = len(run(planned, options, args.report, print, tell))
    except KeyboardInterrupt:
        print(
            f"Stopped after {count.total()} of {total}. Carry on with --skip-done.", file=sys.stderr
        )
        raise
    finally:
        signal.signal(signal.SIGTERM, before)
    if count["skipped"]:
        print(f"{count['skipped']} of {total} inputs were done already, and were skipped.")
    if unverified := count["skipped, unverified"]:
        print(f"{unverified} of {total} inputs have an unverified output, and were skipped.")
    if count["failed"] and total > 1:
        print(f"{count['failed']} of {total} inputs failed.", file=sys.stderr)
    return int(count["failed"] > 0)


def _lab(args: argparse.Namespace) -> int:
    folder = args.folder.expanduser()
    added, kept = copy(folder, solutions=not args.no_solutions)
    print(f"Copied {added} files to {folder}.")
    for name in kept:
        print(f"Kept your {name}. For a fresh one, rename it and run this again.")
    if advice := widget_advice():
        print(f"ecgbw: {advice}", file=sys.stderr)
    return 0 if args.copy_only else serve(folder, args.jupyter)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ecgbw", description="The workbook on removing baseline wander from the ECG."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    lab = commands.add_parser(
        "lab",
        help="copy the workbook to a folder, and open it",
        epilog="Options after -- go to JupyterLab, as in: ecgbw lab -- --port=9000",
    )
    add = lab.add_argument
    add(
        "folder",
        nargs="?",
        type=Path,
        default="ecgbw-workbook",
        metavar="FOLDER",
        help="default: %(default)s",
    )
    add("--copy-only", action="store_true", help="do not start JupyterLab")
    add("--no-solutions", action="store_true", help="leave the solutions out of the copy")
    lab.set_defaults(run=_lab)

    cleaning = commands.add_parser("clean", help="remove the baseline from recordings")
    add = cleaning.add_argument
    add(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help="a file, a folder, a name such as mitdb/108, or sample",
    )
    add("-o", "--output", required=True, help="a .csv, .edf or .hea (WFDB) file, or a folder")
    add(
        "--method",
        default="beat_locked",
        metavar="NAME",
        help=f"one of {', '.join(METHODS)} (default: %(default)s)",
    )
    add("--lead", default="all", help="a name, or a number from 0 (default: every ECG lead)")
    add("--heart-rate", type=float, metavar="RATE", help="a minute, roughly; needed above 200")
    add("--plot", action="store_true", help="also write a .png beside each output")
    add("--format", choices=SUFFIXES, help="what to write into a folder (default: csv)")
    add("--overwrite", action="store_true", help="replace existing outputs, but never an input")
    add("--skip-done", action="store_true", help="carry on: skip inputs that are done already")
    add("--report", metavar="FILE.csv", help="write a row for each input, to find those to look at")
    add("--jobs", type=int, default=-1, help="processes (default: all cores)")
    add = cleaning.add_argument_group("where a file is unclear").add_argument
    add("--fs", type=float, help="the sampling rate, in hertz")
    add("--unit", help="of the numbers in the file: V, mV, uV or unknown")
    add("--time-unit", help="of its time column: s, ms, us or ns")
    add("--decimal", choices=[".", ","], metavar="MARK", help="its decimal mark: . or ,")
    add(
        "--lenient",
        dest="strict",
        action="store_false",
        help="read what can be read of a damaged file",
    )
    cleaning.set_defaults(run=_clean)

    fetching = commands.add_parser("fetch", help="download recordings, and repair damaged ones")
    fetching.add_argument(
        "records",
        nargs="*",
        metavar="RECORD",
        help="as in mitdb/108 or edb/1.0.0/e0103 (default: all that the book uses)",
    )
    fetching.set_defaults(run=_fetch)

    reproduce = commands.add_parser("reproduce", help="compute the book's result tables")
    reproduce.add_argument("names", nargs="*", metavar="NAME", help="only these tables")
    reproduce.add_argument("--check", action="store_true", help="compare with the saved tables")
    reproduce.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="write them here")
    reproduce.add_argument("--jobs", type=int, default=-1, help="processes (default: all cores)")
    reproduce.set_defaults(run=_reproduce)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    # Redirected output on Windows is in a code page, which cannot hold every name.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if argv is None else argv)
    cut = words.index("--") if words[:1] == ["lab"] and "--" in words else len(words)
    args = _parser().parse_args(words[:cut], argparse.Namespace(jupyter=words[cut + 1 :]))
    try:
        return args.run(args)
    except (ValueError, OSError) as error:
        print(f"ecgbw: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
