"""`albcore plugins`: every plugin with its package, its options and its help."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

import attrs

from albcore.cli import console, status
from albcore.errors import InputError, suggest
from albcore.extensions.catalog import as_markdown, as_text, catalog
from albcore.extensions.registry import Registry


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help="show only these plugins, or kinds such as 'filters'")
    parser.add_argument(
        "--plugin", type=Path, action="append", default=[], metavar="FILE", help="also list a one-file plugin"
    )
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON instead of text")
    form.add_argument("--markdown", action="store_true", help="print a reference page")


def run(args: Namespace) -> int:
    registry = Registry.load(args.plugin)
    pages = catalog(registry)
    known = dict.fromkeys(name for page in pages for name in (page.name, f"{page.kind}s"))
    if unknown := [name for name in args.names if name not in known]:
        raise InputError(*(f"there is no plugin '{name}'. {suggest(name, known)}" for name in unknown))
    if args.names:
        pages = [page for page in pages if page.name in args.names or f"{page.kind}s" in args.names]
    if args.json:
        listing = {"format": 1, "plugins": [attrs.asdict(page) for page in pages], "faults": registry.faults}
        console.show(json.dumps(listing, indent=1))
    else:
        console.show(as_markdown(pages) if args.markdown else as_text(pages))
    return status.PLAN
