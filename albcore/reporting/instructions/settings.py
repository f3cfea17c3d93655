"""The run file's table `[instructions]`, and the pictures that it names."""

import base64
import io
from collections.abc import Mapping
from pathlib import Path

import attrs

from albcore.errors import InputError, suggest
from albcore.model.line import Line
from albcore.model.rows import Task, column_key
from albcore.model.run import Run, Section

MOST_PICTURE_BYTES = 30 * 2**20
_KINDS = ("PNG", "JPEG", "GIF", "WEBP", "BMP")
_KEPT_WHOLE_BELOW_BYTES = 200 * 2**10
_LONGEST_SIDE = 1200  # Pixels, which gives 160 to the inch across an A4 page.


@attrs.frozen
class Instructions:
    """`columns` are as the run file spells them, and `pictures` has the file of each task that names one."""

    columns: tuple[str, ...] = ()
    pictures: Mapping[str, Path] = attrs.field(factory=dict)
    revision: str = ""


def instructions_of(run: Run) -> Instructions:
    """What the run asks for. An unknown key or column, and a picture that cannot be shown, are input errors."""
    section = run.instructions
    if section is None:
        return Instructions()
    section.refuse_unknown(("columns", "picture", "revision"))
    columns, revision = section.keys.get("columns", []), section.keys.get("revision", "")
    if isinstance(columns, str):
        columns = [columns]
    if not isinstance(columns, list | tuple):
        raise InputError(f'{section.place}: \'columns\' is no list. Write one such as ["tool", "torque"].')
    if isinstance(revision, list | Mapping | bool):
        raise InputError(f"{section.place}: 'revision' is no text. Write one such as \"B\".")
    names = tuple(dict.fromkeys(_column(section, "columns", each, run.line) for each in columns))
    pictures = {}
    if "picture" in section.keys:
        pictures = _pictures(run.line, _column(section, "picture", section.keys["picture"], run.line), section.folder)
    return Instructions(names, pictures, str(revision))


def _column(section: Section, key: str, name: object, line: Line) -> str:
    known = line.columns("tasks")
    if not isinstance(name, str) or column_key(name) not in known:
        raise InputError(
            f"{section.place}: '{key}' names '{name}', which is no column of the tasks. {suggest(str(name), known)}"
        )
    return name


def _pictures(line: Line, column: str, folder: Path) -> dict[str, Path]:
    pictures = {}
    faults: list[str] = []
    for task in line.tasks:
        if name := task.typed(column):
            try:
                pictures[task.id] = _picture_file(task, name, folder)
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(*faults)
    return pictures


def _picture_file(task: Task, name: str, folder: Path) -> Path:
    """A table may come from anyone, so it must not get another folder's file onto a page that is handed round."""
    from PIL import Image

    subject = f"{task.place}: the picture '{name}'"
    try:
        home = folder.resolve()
        path = (home / name.replace("\\", "/")).resolve()
        if not path.is_relative_to(home):
            raise InputError(f"{subject} is outside the run file's folder. Copy it there, and write that path.")
        if not path.is_file():
            raise InputError(f"{subject} is missing from {home}. Put the file there, or empty the cell.")
        if path.stat().st_size > MOST_PICTURE_BYTES:
            raise InputError(f"{subject} is larger than {MOST_PICTURE_BYTES // 2**20} MB. Save a smaller copy.")
        if not _is_drawing(path):
            with Image.open(path, formats=_KINDS) as image:
                image.draft(None, (1, 1))
                image.load()
    except (OSError, ValueError, RuntimeError, SyntaxError, Image.DecompressionBombError):
        raise InputError(f"{subject} cannot be read as an image. Save it as PNG, JPEG or SVG.") from None
    return path


def _is_drawing(path: Path) -> bool:
    return path.suffix.lower() == ".svg" and b"<svg" in path.read_bytes()


def embedded(path: Path) -> str:
    """The picture as a data address. A large one is scaled to what paper can show."""
    from PIL import Image, ImageOps

    data, kind = path.read_bytes(), "svg+xml"
    if not _is_drawing(path):
        with Image.open(path, formats=_KINDS) as image:
            # A camera's JPEG with a preview in it has the format MPO.
            kind = "jpeg" if image.format == "MPO" else str(image.format).lower()
            if len(data) >= _KEPT_WHOLE_BELOW_BYTES:
                image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
                upright = ImageOps.exif_transpose(image).convert("RGBA")
                on_paper = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright)
                on_paper.convert("RGB").save(small := io.BytesIO(), "JPEG", quality=85)
                data, kind = small.getvalue(), "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
