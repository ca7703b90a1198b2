"""Which changes in code alter a fingerprint."""

import ast

from madmoments.study.store import fingerprint

CODE = b"def top(x, shift):\n    return x.max() + shift\n"


def test_a_newer_pythons_empty_fields_change_no_fingerprint(monkeypatch):
    uncached = fingerprint.source_fingerprint.__wrapped__
    before = uncached(CODE)
    monkeypatch.setattr(ast.FunctionDef, "_fields", (*ast.FunctionDef._fields, "new"))
    monkeypatch.setattr(ast.FunctionDef, "new", [], raising=False)
    assert uncached(CODE) == before != uncached(CODE.replace(b"+", b"-"))


def test_a_comment_counts_in_our_code_but_not_in_the_users(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path)
    path = tmp_path / "module.py"
    ours, users = set(), set()
    for source in (CODE, CODE + b"# a comment\n"):
        path.write_bytes(source)
        ours.add(fingerprint.software_fingerprint.__wrapped__())
        users.add(fingerprint.file_fingerprint(path))
    assert (len(ours), len(users)) == (2, 1)


def test_the_audits_stored_numbers_count_as_part_of_the_software(tmp_path, monkeypatch):
    monkeypatch.setattr(fingerprint, "PACKAGE", tmp_path)
    hashes = set()
    for number in ("0.1", "0.2"):
        (tmp_path / "whole.csv").write_text(f"mse\n{number}\n")
        hashes.add(fingerprint.software_fingerprint.__wrapped__())
    assert len(hashes) == 2
