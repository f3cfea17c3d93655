"""Opening a data file with the reader that suits it."""

import os
import stat
from collections.abc import Mapping
from pathlib import Path

from albcore.errors import AlbcoreError, InputError, PluginError, listed, remark, suggest
from albcore.extensions.readers import Reader, Sheet
from albcore.extensions.registry import Registry
from albcore.model.line import Line
from albcore.model.run import Run
from albcore.reading.limits import MOST_FILE_BYTES, require_at_most

# Exports are often misnamed, so the first bytes outrank the ending among the formats that ship.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TEXT, _WORKBOOK = "csv", "workbook"
_BENCHMARKS = ("alb", "in2", "workers", "garment")


def read_grids(path: Path | str, registry: Registry) -> tuple[Sheet, ...]:
    """Each sheet of a workbook, hidden ones too, or the one sheet of a text table."""
    contents = read_file(Path(path), registry)
    if isinstance(contents, Run):
        raise InputError(f"{path} holds a whole line, not a table. Name a CSV file or a workbook.")
    return contents


def read_file(path: Path, registry: Registry, options: Mapping[str, object] | None = None) -> tuple[Sheet, ...] | Run:
    """What a file holds. `options` are the reader's own, and `reader` among them names it."""
    options = dict(options or {})
    start = first_bytes(path, MOST_FILE_BYTES)
    name = str(options.pop("reader", "")) or _reader_for(path, start, registry, options)
    reader = registry.build(Reader, name, options, place=str(path), folder=path.parent)
    try:
        contents = reader.read(path)
        if isinstance(contents, Line | Run):
            return Run(contents) if isinstance(contents, Line) else contents
        sheets = tuple(contents)
    except InputError as error:
        raise InputError(*(each if str(path) in each else f"{path}: {each}" for each in error.faults)) from None
    except AlbcoreError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}. Check the file.") from None
    except (Exception, SystemExit) as error:
        if isinstance(error, ImportError) and name in (_TEXT, _WORKBOOK):
            raise  # The installation is at fault, and the command says how.
        raise PluginError(f"the reader '{name}' ({type(reader).__module__}) failed on {path}: {error!r}") from error
    if not all(isinstance(sheet, Sheet) for sheet in sheets):
        raise PluginError(f"the reader '{name}' ({type(reader).__module__}) must return sheets, a Line or a Run.")
    return sheets


def first_bytes(path: Path, most_bytes: int) -> bytes:
    """The start of a file, once it is known to be an ordinary, readable file within the size limit."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            inside = f", such as {path / 'run.toml'}" if (path / "run.toml").is_file() else ""
            raise InputError(f"{path} is a folder. Name a file{inside}.")
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is a device or a pipe. Save the data in a file, and name that.")
        require_at_most(status.st_size, most_bytes, "bytes", str(path))
        with path.open("rb") as file:
            return file.read(8)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path}: the file is missing. Check the path.{_neighbour(path)}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read: {cause}. Check the path and its permissions.") from None


def _neighbour(path: Path) -> str:
    try:
        hint = suggest(path.name, os.listdir(path.parent))
    except OSError:
        return ""
    return f" {hint}" if hint.startswith("Did") else ""


def _reader_for(path: Path, start: bytes, registry: Registry, options: Mapping[str, object]) -> str:
    readers = registry.classes(Reader)
    ending = path.name.casefold()
    names = [name for name, cls in readers.items() if any(ending.endswith(each.casefold()) for each in cls.suffixes)]
    names = [name for name in names if name not in (_TEXT, _WORKBOOK)] or names
    if len(names) > 1:
        raise InputError(f'{path}: the readers {listed(names)} all read it. Choose one with reader = "{names[0]}".')
    if names and names[0] not in (_TEXT, _WORKBOOK):
        # The benchmark sets use each other's endings.
        is_misnamed = names[0] in _BENCHMARKS and not readers[names[0]].recognises(path)
        others = {name: readers[name] for name in _BENCHMARKS if name in readers and is_misnamed}
        return _recognising(path, others, options) or names[0]
    if start.startswith(_WORKBOOK_MARKS):
        return _WORKBOOK
    if known := _recognising(path, readers, options):
        return known
    if names or not path.suffix:
        return _TEXT if ending.endswith(".xls") or not names else names[0]
    endings = ", ".join(sorted({each for cls in readers.values() for each in cls.suffixes}))
    raise InputError(
        f"{path}: no reader knows the ending '{path.suffix}'. Save the file as one of {endings}, "
        f'or name its reader in a run file, as in reader = "{_TEXT}".'
    )


def _recognising(path: Path, readers: Mapping[str, type[Reader]], options: Mapping[str, object]) -> str:
    """The reader that knows the file by its text. A run that sets a separator has said that the file is a table."""
    if "separator" in options:
        return ""
    names = []
    for name, cls in readers.items():
        try:
            names += [name] if cls.recognises(path) else []
        except AlbcoreError:
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(f"the reader '{name}' ({cls.__module__}) failed on {path}: {error!r}") from error
    if len(names) > 1:
        raise InputError(f'{path}: the readers {listed(names)} all read it. Choose one with reader = "{names[0]}".')
    if names:
        remark("routine", path, f'it was read with reader = "{names[0]}", as its text has that layout')
    return "".join(names)
