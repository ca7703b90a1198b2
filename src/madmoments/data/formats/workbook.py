"""Read the sheets of an xlsx, xls or ods workbook as rows of text cells.

The library calamine parses the workbook. Its values become text, so that sheets and text files
share all later steps. Calamine gives 0 or a blank for a formula that failed or was never
calculated, which would pass for data. The XML of xlsx and ods files is therefore edited in
memory first, to put text in such cells.
"""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from madmoments.data.formats.cells import Cells, pack_rows
from madmoments.data.formats.source import check_size, report_damage
from madmoments.data.numbers.numerals import UNCALCULATED
from madmoments.data.options import ReadOptions, fold_name
from madmoments.errors import InputError, suggest

# An xlsx or ods file is a zip archive, and an xls file is an OLE container.
ZIP_MAGIC = b"PK\x03\x04"
OLE_MAGIC = b"\xd0\xcf\x11\xe0"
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


def is_workbook(content: bytes) -> bool:
    """Return whether the bytes begin as a workbook does."""
    return content.startswith((ZIP_MAGIC, OLE_MAGIC))


def read_sheets(content: bytes, options: ReadOptions) -> list[Cells]:
    """Return the sheet that the user asked for, or else all visible sheets."""
    with report_damage("workbook"):
        try:
            marked = _mark_formulas(content) if content.startswith(ZIP_MAGIC) else content
            book = CalamineWorkbook.from_filelike(io.BytesIO(marked))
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
        return [_read_sheet(book, name, options.decimal or ".") for name in names]


def _read_sheet(book: CalamineWorkbook, name: str, mark: str) -> Cells:
    """Return the cells of one sheet, with numbers written with the decimal mark `mark`."""
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    texts = ([_cell_text(value, mark) for value in row] for row in rows)
    return Cells(*pack_rows(enumerate(texts, 1)), sheet=name)


def _cell_text(value: object, mark: str) -> str:
    """Return the value as text. A float's text reads back as exactly that float."""
    if isinstance(value, float):
        # Write 1.234 as 1.2340, so that its mark cannot be taken for a separator of thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value).removesuffix(".0")).replace(".", mark)
    return str(value)


def _mark_formulas(content: bytes) -> bytes:
    """Return the zipped workbook, with text in place of each formula that has no result."""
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
                new.writestr(name, _mark_xlsx(part.decode(), needs_recalculation))
            elif name == "content.xml":
                new.writestr(name, ODS_FORMULA.sub(_mark_ods, part.decode()))
            else:
                new.writestr(name, part)
    return marked.getvalue()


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

    _check_extent(sheet)
    sheet = re.sub(r"<(/?)x:", r"<\1", sheet)  # .NET's library prefixes every tag with x:
    return XLSX_CELL.sub(mark, sheet) if "<f" in sheet or 't="e"' in sheet else sheet


def _check_extent(sheet: str) -> None:
    """Refuse an xlsx sheet whose filled cells span too large a rectangle.

    Calamine holds the whole rectangle, so one far-off cell could take all memory.
    """
    addresses = re.findall(r'c r="([A-Z]+)(\d+)"[^>/]*>', sheet)
    if not addresses:
        return
    last_column = max({column for column, _ in addresses}, key=lambda name: (len(name), name))
    width = 0
    for letter in last_column:  # A is 1, Z is 26 and AA is 27
        width = 26 * width + ord(letter) - ord("A") + 1
    height = int(addresses[-1][1])
    check_size(8 * width * height)  # the size as 8-byte floats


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
