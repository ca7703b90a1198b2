"""The sheets of an xlsx, xls or ods workbook, as cells."""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from madmoments.data.formats.cells import Cells, collect
from madmoments.data.formats.source import check_size, intact
from madmoments.data.numbers.numerals import UNCALCULATED
from madmoments.data.options import ReadOptions, fold
from madmoments.errors import InputError, suggest

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
XLSX_CELL = re.compile(
    r"<c(?P<about>(?: [^>]*)?)(?<!/)>\s*(?P<formula><f\b[^>]*/>|<f\b[^>]*>[^<]*</f>)?\s*"
    r"(?:<v ?/>|<v>(?P<value>[^<]*)</v>)?\s*</c>"
)
ODS_FORMULA = re.compile(
    r"<table:table-cell ([^>]*table:formula=[^>]*?)(?:/>|>(.*?)</table:table-cell>)", re.DOTALL
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP, OLE))


def read_sheets(content: bytes, request: ReadOptions) -> list[Cells]:
    """The sheet that was asked for, or else the visible ones."""
    with intact("workbook"):
        try:
            marked = _mark_formulas(content) if content.startswith(ZIP) else content
            book = CalamineWorkbook.from_filelike(io.BytesIO(marked))
        except PasswordError as error:
            raise InputError("the workbook has a password; save it without one") from error
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        if request.sheet is None:
            names = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        elif not (
            names := [each.name for each in sheets if fold(each.name) == fold(request.sheet)]
        ):
            hint = suggest(request.sheet, [each.name for each in sheets])
            raise InputError(f"there is no --sheet {request.sheet!r}; {hint}")
        return [_cells(book, name, request.decimal or ".") for name in names]


def _cells(book: CalamineWorkbook, name: str, mark: str) -> Cells:
    rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    texts = ([_text(value, mark) for value in row] for row in rows)
    return Cells(*collect(enumerate(texts, 1)), sheet=name)


def _text(value: object, mark: str) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for a thousand and more.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value).removesuffix(".0")).replace(".", mark)
    return str(value)


def _mark_formulas(content: bytes) -> bytes:
    """The workbook, with text for each failed formula, which calamine would give as 0 or blank."""
    marked = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(marked, "w") as new:
        check_size(sum(member.file_size for member in old.infolist()))
        parts = {name: old.read(name) for name in old.namelist()}
        # A program that cannot calculate saves 0, and asks Excel to calculate on opening.
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b"")))
        for name, part in parts.items():
            if re.fullmatch(r"xl/worksheets/[^/]*\.xml", name):
                new.writestr(name, _mark_xlsx(part.decode(), stale))
            elif name == "content.xml":
                new.writestr(name, ODS_FORMULA.sub(_mark_ods, part.decode()))
            else:
                new.writestr(name, part)
    return marked.getvalue()


def _mark_xlsx(sheet: str, stale: bool) -> str:
    def mark(cell: re.Match[str]) -> str:
        about, value = cell["about"], cell["value"]
        if 't="e"' in about:
            return cell[0].replace('t="e"', 't="str"')
        # Only a formula with a text result, t="str", can have been saved with an empty one.
        if cell["formula"] and ((stale and value == "0") or not (value or 't="str"' in about)):
            address = "".join(re.findall(r' r="(\w+)"', about))
            place = f' r="{address}"' if address else ""
            return f'<c{place} t="str"><v>{UNCALCULATED}{address or "?"}</v></c>'
        return cell[0]

    _check_extent(sheet)
    sheet = re.sub(r"<(/?)x:", r"<\1", sheet)  # as .NET's library writes every tag
    return XLSX_CELL.sub(mark, sheet) if "<f" in sheet or 't="e"' in sheet else sheet


def _check_extent(sheet: str) -> None:
    """Calamine holds the whole rectangle, so one far-off cell could take all memory."""
    filled = re.findall(r'c r="([A-Z]+)(\d+)"[^>/]*>', sheet)
    if filled:
        letters = max({column for column, _ in filled}, key=lambda name: (len(name), name))
        width = sum(26**at * (ord(letter) - 64) for at, letter in enumerate(reversed(letters)))
        check_size(8 * width * int(filled[-1][1]))


def _mark_ods(cell: re.Match[str]) -> str:
    about, shown = cell[1], re.sub(r"<[^>]*>", "", cell[2] or "").strip()
    if 'value-type="error"' in about or shown.startswith(("#", "Err:")):
        text = shown if shown.startswith("#") else "#VALUE!"
    elif not shown and not re.search(r'value-type="string"|value="(?!0")', about):
        text = UNCALCULATED + "".join(re.findall(r'table:formula="(?:\w+:)?([^"]*)"', about))
    else:
        return cell[0]
    repeats = "".join(re.findall(r'table:number-columns-repeated="\d+" ?', about))
    return (
        f'<table:table-cell office:value-type="string" {repeats}>'
        f"<text:p>{text}</text:p></table:table-cell>"
    )
