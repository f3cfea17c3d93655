"""A project as one file: a zip of its folder, without the history."""

import io
import json
import zipfile
import zlib

from albcore.app.project.project import PROJECT_FILE, facts_in
from albcore.app.project.run_file import RUN_FILE
from albcore.app.project.store import MOST_PROJECT_BYTES, MOST_PROJECT_FILES, Files, is_plain_path
from albcore.errors import InputError

SUFFIX = ".albcore"


def packed(files: Files) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in sorted(_without_origin(files).items()):
            archive.writestr(name, each)
    return content.getvalue()


def unpacked(content: bytes) -> Files:
    """The files as data. None is a link, and no name leads out of the folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            # zipfile gives no more of a member than its stated size.
            if len(members) > MOST_PROJECT_FILES or sum(each.file_size for each in members) > MOST_PROJECT_BYTES:
                raise InputError(
                    f"A project holds at most {MOST_PROJECT_FILES:,} files and {MOST_PROJECT_BYTES // 10**6} MB."
                )
            for each in members:
                if not is_plain_path(each.filename):
                    raise InputError(f"This project file is refused, since it holds the path '{each.filename}'.")
            files = {each.filename: archive.open(each).read(each.file_size) for each in members}
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        files = {}
    if RUN_FILE not in files:
        raise InputError("This is no project file, or it is damaged. Export the project again.")
    return _without_origin(files)


def _without_origin(files: Files) -> Files:
    """Where a project came from on one computer means nothing on another."""
    facts = facts_in(files.get(PROJECT_FILE, b""))
    return {**files, PROJECT_FILE: json.dumps({"format": 1, "scenario": facts.get("scenario")}).encode()}
