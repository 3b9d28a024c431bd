"""The ``ecgbw`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from ._rules import look_up


def _fetch(args: argparse.Namespace) -> int:
    from .experiments._records import EVERYTHING
    from .io._physionet import locate

    names = args.records or EVERYTHING
    for count, name in enumerate(names, 1):
        print(f"{count}/{len(names)} {name}: {locate(name).parent}", flush=True)
    return 0


def _reproduce(args: argparse.Namespace) -> int:
    import joblib

    from .experiments import _TABLES, _saved, table

    chosen = {name: look_up(name, _TABLES, "table") for name in args.names or _TABLES}
    failed = False
    for name, compute in chosen.items():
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ecgbw", description="The workbook on removing baseline wander from the ECG."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    fetch = commands.add_parser("fetch", help="download the recordings that the book uses")
    fetch.add_argument("records", nargs="*", metavar="RECORD", help="only these, as in mitdb/108")
    fetch.set_defaults(run=_fetch)

    reproduce = commands.add_parser("reproduce", help="compute the book's result tables")
    reproduce.add_argument("names", nargs="*", metavar="NAME", help="only these tables")
    reproduce.add_argument("--check", action="store_true", help="compare with the saved tables")
    reproduce.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="write them here")
    reproduce.add_argument("--jobs", type=int, default=-1, help="processes (default: all cores)")
    reproduce.set_defaults(run=_reproduce)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        return args.run(args)
    except (ValueError, OSError) as error:
        print(f"ecgbw: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
