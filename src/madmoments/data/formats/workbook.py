"""Read the sheets of an xlsx, xls or ods workbook as rows of text cells.

The library calamine parses the workbook. Its values become text, so that sheets and text files
share all later steps. Calamine gives 0 or a blank for a formula that failed or was never
calculated, which would pass for data. The XML of xlsx and ods files is therefore edited in
memory first, to put text in such cells. The module `extent` guards against far-off cells.
"""

import io
import re
import zipfile
from collections.abc import Iterable
from itertools import count
from pathlib import PurePosixPath
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from madmoments.data.formats.cells import Cells, cell_text, pack_rows
from madmoments.data.formats.extent import check_ods, close_up_xlsx
from madmoments.data.formats.source import check_size, report_damage
from madmoments.data.numbers.numerals import UNCALCULATED
from madmoments.data.options import ReadOptions, fold_name
from madmoments.errors import InputError, suggest

ZIP_MAGIC = b"PK\x03\x04"  # an xlsx or ods file is a zip archive, and an xls file is not
# A cell of an xlsx sheet: <c attributes><f>formula</f><v>value</v></c>. The attribute r is its
# address, and t is its type: "e" for an error and "str" for a formula's text.
XLSX_CELL = re.compile(
    r"<c(?P<about>(?: [^>]*)?)(?<!/)>\s*(?P<formula><f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)?\s*"
    r"(?:<v ?/>|<v>(?P<value>[^<]*)</v>)?\s*</c>"
)
# An ods cell with a formula. The groups are its attributes and its content.
ODS_FORMULA = re.compile(
    r"<table:table-cell ([^>]*table:formula=[^>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL
)


def read_sheets(content: bytes, options: ReadOptions) -> list[Cells]:
    """Return the sheet that the user asked for, or else all visible sheets."""
    with report_damage("workbook"):
        row_numbers: dict[str, list[int]] = {}
        if content.startswith(ZIP_MAGIC):
            content, row_numbers = _edit_xml(content)
        try:
            book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        except PasswordError as error:
            raise InputError("the workbook has a password; save it without one") from error
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if options.sheet is None:
            names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        else:
            wanted = fold_name(options.sheet)
            names = [each.name for each in sheets if fold_name(each.name) == wanted]
            if not names:
                hint = suggest(options.sheet, [each.name for each in sheets])
                raise InputError(f"there is no --sheet {options.sheet!r}; {hint}")
        mark = options.decimal or "."
        return [_read_sheet(book, name, row_numbers.get(name, count(1)), mark) for name in names]


def _read_sheet(book: CalamineWorkbook, name: str, row_numbers: Iterable[int], mark: str) -> Cells:
    """Return the cells of one sheet, with numbers written with the decimal mark `mark`."""
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    records = (
        (number, [cell_text(value, mark) for value in row])
        for number, row in zip(row_numbers, rows, strict=False)
        if row.count("") < len(row)  # passes over blank rows quickly
    )
    return Cells(*pack_rows(records), sheet=name)


def _edit_xml(content: bytes) -> tuple[bytes, dict[str, list[int]]]:
    """Return the zipped workbook, with text in place of each formula that has no result.

    The second result gives, for each sheet whose blank rows were closed up, its rows' own numbers.
    """
    row_numbers = {}
    marked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(marked, "w") as new:
        check_size(sum(member.file_size for member in old.infolist()))
        parts = {name: old.read(name) for name in old.namelist()}
        # A program that cannot calculate saves 0, and asks Excel to calculate on opening.
        needs_recalculation = bool(
            re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b""))
        )
        for name, part in parts.items():
            if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                sheet, rows = close_up_xlsx(_mark_xlsx(part.decode(), needs_recalculation))
                new.writestr(name, sheet)
                if rows is not None:
                    row_numbers[_sheet_name(parts, name)] = rows
            elif name == "content.xml":
                check_ods(part.decode())
                new.writestr(name, ODS_FORMULA.sub(_mark_ods, part.decode()))
            else:
                new.writestr(name, part)
    return marked.getvalue(), row_numbers


def _sheet_name(parts: dict[str, bytes], path: str) -> str:
    """Return the name of the sheet that an xlsx file stores under `path`, or "" if none is."""
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    ending = f"worksheets/{PurePosixPath(path).name}"
    identifiers = {link.get("Id") for link in links if link.get("Target", "").endswith(ending)}
    for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet"):
        if any(key.endswith("}id") and value in identifiers for key, value in sheet.items()):
            return sheet.attrib["name"]
    return ""


def _mark_xlsx(sheet: str, needs_recalculation: bool) -> str:
    """Return a sheet's XML, with errors and uncalculated formulas turned into text cells.

    If the workbook `needs_recalculation`, a result of 0 counts as uncalculated.
    """

    def mark(cell: re.Match[str]) -> str:
        attributes, value = cell["about"], cell["value"]
        if 't="e"' in attributes:
            return cell[0].replace('t="e"', 't="str"')
        # Only a formula with a text result, t="str", can have been saved with an empty one.
        lacks_result = not value and 't="str"' not in attributes
        is_placeholder = needs_recalculation and value == "0"
        if cell["formula"] and (is_placeholder or lacks_result):
            address = "".join(re.findall(r' r="(\w+)"', attributes))
            place = f' r="{address}"' if address else ""
            return f'<c{place} t="str"><v>{UNCALCULATED}{address or "?"}</v></c>'
        return cell[0]

    sheet = re.sub(r"<(/?)x:", r"<\1", sheet)  # .NET's library prefixes every tag with x:
    return XLSX_CELL.sub(mark, sheet) if "<f" in sheet or 't="e"' in sheet else sheet


def _mark_ods(cell: re.Match[str]) -> str:
    """Return the XML of a formula's cell, as a text cell if it failed or was not calculated."""
    attributes, shown = cell[1], re.sub(r"<[^>]*>", "", cell[2] or "").strip()
    if 'value-type="error"' in attributes or shown.startswith(("#", "Err:")):
        text = shown if shown.startswith("#") else "#VALUE!"
    elif not shown and not re.search(r'value-type="string"|value="(?!0")', attributes):
        text = UNCALCULATED + "".join(re.findall(r'table:formula="(?:\w+:)?([^"]*)"', attributes))
    else:
        return cell[0]
    repeats = "".join(re.findall(r'table:number-columns-repeated="\d+" ?', attributes))
    return (
        f'<table:table-cell office:value-type="string" {repeats}>'
        f"<text:p>{text}</text:p></table:table-cell>"
    )
