"""Compressed files and archives."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import openpyxl
import pandas as pd
import pytest

from madmoments.errors import InputError

CSV = b"x\n1.5\n2\n40\n"
LITTER = {"__MACOSX/d/._a.csv": b"\0\5", "d/._a.csv": b"\0\5", "d/.DS_Store": b"\0"}


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.mkdir("d")
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return packed.getvalue()


def workbook():
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for value in "x", 1.5, 2, 40:
        book.active.append([value])
    book.save(saved)
    return saved.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda content: zipped({"d/a.csv": content} | LITTER),
    "tar.gz": lambda content: gzip.compress(tarred({"d/a.csv": content} | LITTER)),
}
FILES = {
    "csv": lambda: CSV,
    "xlsx": workbook,
    "parquet": lambda: pd.DataFrame({"x": [1.5, 2, 40]}).to_parquet(),
    "json": lambda: b'[{"x": 1.5}, {"x": 2}, {"x": 40}]',
}


@pytest.mark.parametrize("packing", PACKERS)
@pytest.mark.parametrize("kind", FILES)
def test_one_packed_file_is_read_whatever_its_format(read, packing, kind):
    assert read(PACKERS[packing](FILES[kind]())).numbers.to_dict("list") == {"x": [1.5, 2, 40]}


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_several_files_are_named(read, pack):
    with pytest.raises(InputError, match=r"2 files \('a.csv', 'd/b.csv'\)"):
        read(pack({"a.csv": CSV, "d/b.csv": CSV} | LITTER))
    with pytest.raises(InputError, match="holds no file"):
        read(pack(LITTER))


@pytest.mark.parametrize("packing", PACKERS)
def test_the_limit_holds_for_the_unpacked_size(read, packing, monkeypatch):
    monkeypatch.setattr("madmoments.data.formats.source.MAX_BYTES", 20_000)
    packed = PACKERS[packing](b"1\n" * 10_001)
    assert len(packed) < 20_000
    with pytest.raises(InputError, match="over the limit"):
        read(packed)


@pytest.mark.parametrize("packing", PACKERS)
def test_a_cut_off_file_is_called_damaged(read, packing):
    with pytest.raises(InputError, match="damaged"):
        read(PACKERS[packing](CSV)[:-12])
