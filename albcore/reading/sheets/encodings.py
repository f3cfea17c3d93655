"""Text from a file's bytes, in any usual encoding and with any line ends."""

import re
import unicodedata
from pathlib import Path

from albcore.errors import InputError, remark

# What spreadsheets and editors write. Beside those of DOS and the old Mac, a euro sign passes for a letter.
_USUAL = (
    *("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *(f"cp125{number}" for number in range(9)),
    *("cp874", "cp932", "cp949", "gb18030", "big5hkscs", "euc_jis_2004", "koi8_r", "iso8859_2"),
)


def read_text(path: Path, encoding: str = "") -> str:
    """A file's text, with "\\n" for each line end. Without an encoding, it is read in its likeliest one."""
    data = path.read_bytes()
    name = encoding or _likeliest(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f"{path}: there is no encoding '{name}'. Write one such as 'cp1252'.") from None
    except ValueError as error:
        raise InputError(f"{path} is not valid {name} text ({error}). Save it again as UTF-8.") from None
    del data  # Each step below may copy a text of up to 200 MB.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError(f"{path} is not a text file, or is damaged. Save it again as UTF-8 text or as a workbook.")
    if not encoding and not name.casefold().startswith("utf") and not text.isascii():
        remark("guessed", path, f'the text was read as {name}. If letters look wrong, set encoding = "..." for it')
    text = re.sub(r"\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _likeliest(data: bytes) -> str:
    import chardet

    # The only accent of a long table may stand in its last row.
    found = chardet.detect(data, max_bytes=max(len(data), 1), include_encodings=_USUAL, prefer_superset=True)
    return found["encoding"] or "latin-1"
