"""Unpack a compressed file, or an archive that holds one file.

Each kind of packing is an entry of `PACKINGS`. Packings may be nested, as in a .tar.gz file, and
the limit on size holds for every layer. What comes out may have any format that `recognise` knows.
"""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable
from typing import IO, NamedTuple

from madmoments.data.formats.source import check_size, read_within_limit, report_damage
from madmoments.errors import InputError, list_some

MAX_LAYERS = 4
MEMBERS_LISTED = 10  # in one message
# The files that macOS and Windows add to a folder unasked.
LITTER = re.compile(r"(^|/)(__MACOSX/|\._[^/]*$|(\.DS_Store|Thumbs\.db|desktop\.ini)$)")
# An Office or OpenDocument file is a zip archive too, and has one of these members.
DOCUMENT_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"}
# Given the packed bytes and the notes, an opener returns the file within, or None for a document.
Opener = Callable[[io.BytesIO, list[str]], IO[bytes] | io.BufferedIOBase | None]


class Packing(NamedTuple):
    """A kind of compression or archive."""

    name: str
    signature: bytes  # a regular expression for the first bytes
    open: Opener


def unpack(content: bytes, notes: list[str]) -> bytes:
    """Return the file inside any layers of packing, or else `content` itself."""
    for _ in range(MAX_LAYERS + 1):
        packing = next((each for each in PACKINGS if re.match(each.signature, content)), None)
        if packing is None:
            return content
        with report_damage(packing.name, "it is damaged, so fetch or save it again"):
            stream = packing.open(io.BytesIO(content), notes)
            if stream is None:
                return content
            content = read_within_limit(stream)
    raise InputError(f"the file is packed more than {MAX_LAYERS} times over; unpack it first")


def _stream(open_compressed: Callable[[io.BytesIO], io.BufferedIOBase]) -> Opener:
    """Return the opener for a compression, which holds one file and so needs no note."""
    return lambda packed, notes: open_compressed(packed)


def _open_zip(packed: io.BytesIO, notes: list[str]) -> IO[bytes] | None:
    """Open the only file in a zip archive. Return None if the archive is itself a document."""
    archive = zipfile.ZipFile(packed)
    if DOCUMENT_PARTS.intersection(archive.namelist()):
        return None
    files = [member.filename for member in archive.infolist() if not member.is_dir()]
    member = archive.getinfo(_only_member(files, notes))
    check_size(member.file_size)
    if member.flag_bits & 1:  # the zip format's flag for encryption
        raise InputError("the zip archive has a password; unpack it first")
    try:
        return archive.open(member)
    except NotImplementedError as error:
        raise InputError("this zip archive's compression is not read; unpack it first") from error


def _open_tar(packed: io.BytesIO, notes: list[str]) -> IO[bytes] | None:
    """Open the only file in a tar archive."""
    archive = tarfile.TarFile(fileobj=packed)
    files = [member.name for member in archive if member.isfile()]
    return archive.extractfile(_only_member(files, notes))


def _only_member(files: list[str], notes: list[str]) -> str:
    """Return the name of an archive's one file, or raise an error that lists its files."""
    names = [name for name in files if not LITTER.search(name)]
    if not names:
        raise InputError("the archive holds no file; fetch or pack it again")
    if len(names) > 1:
        listed = list_some(map(repr, names), MEMBERS_LISTED)
        raise InputError(
            f"the archive holds {len(names):,} files ({listed}); unpack it, and name one of them"
        )
    notes.append(f"read {names[0]!r}, the only file in the archive")
    return names[0]


PACKINGS = (
    Packing("gzip file", rb"\x1f\x8b", _stream(gzip.open)),
    Packing("bzip2 file", rb"BZh[1-9](1AY&SY|\x17rE8P)", _stream(bz2.open)),
    Packing("xz file", rb"\xfd7zXZ\x00", _stream(lzma.open)),
    Packing("workbook or zip archive", rb"PK(\x03\x04|\x05\x06)", _open_zip),
    Packing("tar archive", rb"(?s).{257}ustar( {2})?\x00", _open_tar),
)
