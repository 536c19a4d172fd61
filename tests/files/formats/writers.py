"""Writes one sheet in each workbook format. A cell is its value and its number format."""

import struct
import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

import openpyxl
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ODF = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def serial(value, in_1904):
    if isinstance(value, datetime):
        value -= MAC_EPOCH if in_1904 else WINDOWS_EPOCH
    return value / timedelta(1) if isinstance(value, timedelta) else value


def with_openpyxl(path, cells, in_1904=False):
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH if in_1904 else WINDOWS_EPOCH
    for (row, column), (value, code) in cells.items():
        book.active.cell(row + 1, column + 1, value).number_format = code
    book.save(path)


def with_xlsxwriter(path, cells, in_1904=False):
    with xlsxwriter.Workbook(path, {"date_1904": in_1904, "in_memory": True}) as book:
        sheet = book.add_worksheet()
        for place, (value, code) in cells.items():
            sheet.write(*place, serial(value, in_1904), book.add_format({"num_format": code}))


def with_xlwt(path, cells, in_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = in_1904
    sheet = book.add_sheet("Sheet")
    styles = {code: xlwt.easyxf(num_format_str=code) for _, code in cells.values()}
    for place, (value, code) in cells.items():
        sheet.write(*place, serial(value, in_1904), styles[code])
    book.save(path)


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path


def relations(**targets):
    links = (
        f'<Relationship Id="{kind}" Type="{LINKS}/{kind}" Target="{target}"/>'
        for kind, target in targets.items()
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{"".join(links)}</Relationships>'


def xlsx_parts(rows, after_rows="", before_sheets="", after_sheets=""):
    """The least that makes a workbook. Style 1 is [h]:mm:ss, and shared text 0 is 'shared'."""
    sheets = f'<sheets><sheet name="S" xmlns:r="{LINKS}" r:id="worksheet"/></sheets>'
    return {
        "_rels/.rels": relations(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": (
            f'<workbook xmlns="{MAIN}">{before_sheets}{sheets}{after_sheets}</workbook>'
        ),
        "xl/_rels/workbook.xml.rels": relations(
            worksheet="sheets/one.xml", sharedStrings="sharedStrings.xml", styles="styles.xml"
        ),
        "xl/sheets/one.xml": (
            f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData>{after_rows}</worksheet>'
        ),
        "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}"><si><t>shared</t></si></sst>',
        "xl/styles.xml": '<styleSheet><cellXfs><xf/><xf numFmtId="46"/></cellXfs></styleSheet>',
    }


def ods_cell(text=None, formula=None, **office):
    attributes = "".join(f' office:{key.replace("_", "-")}="{one}"' for key, one in office.items())
    attributes += f' table:formula="of:{formula}"' if formula else ""
    paragraph = "" if text is None else f"<text:p>{text}</text:p>"
    return f"<table:table-cell{attributes}>{paragraph}</table:table-cell>"


def ods_parts(rows):
    table = f'<table:table table:name="S">{rows}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:document-content {ODF}>{body}</office:document-content>",
    }


def as_ods(path, cells, in_1904=False):
    def cell(value):
        if isinstance(value, str):
            return ods_cell(escape(value), value_type="string")
        if isinstance(value, bool):
            return ods_cell("?", value_type="boolean", boolean_value=str(value).lower())
        if isinstance(value, datetime):
            return ods_cell("?", value_type="date", date_value=value.isoformat())
        if isinstance(value, timedelta):
            minutes, seconds = divmod(int(value.total_seconds()), 60)
            span = f"PT{minutes // 60:02}H{minutes % 60:02}M{seconds:02}S"
            return ods_cell("?", value_type="time", time_value=span)
        return ods_cell(f"{value:02.0f}" if value % 1 else value, value_type="float", value=value)

    def gap(kind, tag, count, content=""):
        opening = f'table:table-{tag} table:number-{kind}-repeated="{count}"'
        return f"<{opening}>{content}</table:table-{tag}>" * (count > 0)

    rows, last_row = "", -1
    for row in sorted({row for row, _ in cells}):
        line, last = "", -1
        for column in sorted(column for at, column in cells if at == row):
            line += gap("columns", "cell", column - last - 1) + cell(cells[row, column][0])
            last = column
        rows += gap("rows", "row", row - last_row - 1, "<table:table-cell/>")
        rows, last_row = f"{rows}<table:table-row>{line}</table:table-row>", row
    zipped(path, ods_parts(rows))


def record(kind, body=b""):
    def groups(number):
        return bytes([number] if number < 128 else [number & 127 | 128, number >> 7])

    return groups(kind) + groups(len(body)) + body


def wide(text):
    data = text.encode("utf-16-le")
    return struct.pack("<I", len(data) // 2) + data


def as_xlsb(path, cells, in_1904=False):
    codes = list(dict.fromkeys(code for _, code in cells.values()))
    texts = [value for value, _ in cells.values() if isinstance(value, str)][::2]

    def content(value):
        if isinstance(value, str):
            return (
                (7, struct.pack("<I", texts.index(value))) if value in texts else (6, wide(value))
            )
        if isinstance(value, bool):
            return 4, bytes([value])
        if isinstance(value, int):
            return 2, struct.pack("<i", value << 2 | 2)
        if round(value * 100) / 100 == value and abs(value) < 1e6:
            return 2, struct.pack("<i", round(value * 100) << 2 | 3)
        bits = struct.pack("<d", value)
        return (5, bits) if any(bits[:4]) or bits[4] & 3 else (2, bits[4:])

    def listed(opening, records):
        return record(opening, struct.pack("<II", len(records), len(records))) + b"".join(records)

    rows, last_row = b"", None
    for (row, column), (value, code) in sorted(cells.items()):
        rows += record(0, struct.pack("<I", row) + bytes(13)) * (row != last_row)
        kind, body = content(serial(value, in_1904))
        rows += record(kind, struct.pack("<II", column, codes.index(code)) + body)
        last_row = row
    ids = [struct.pack("<H", 164 + index) for index in range(len(codes))]
    formats = [record(44, one + wide(code)) for one, code in zip(ids, codes, strict=True)]
    styles = [record(47, bytes(2) + one + bytes(12)) for one in ids]
    sheet = record(156, bytes(8) + wide("worksheet") + wide("S"))
    properties = record(153, bytes([in_1904]) + bytes(11))
    parts = {
        "_rels/.rels": relations(officeDocument="xl/workbook.bin"),
        "xl/_rels/workbook.bin.rels": relations(worksheet="worksheets/sheet1.bin"),
        "xl/workbook.bin": properties + sheet + record(144) + record(132),
        "xl/worksheets/sheet1.bin": record(148, bytes(16)) + record(145) + rows + record(146),
        "xl/styles.bin": listed(615, formats) + listed(617, styles),
        "xl/sharedStrings.bin": listed(159, [record(19, b"\0" + wide(one)) for one in texts]),
    }
    zipped(path, parts)


WRITERS = {
    "openpyxl.xlsx": with_openpyxl,
    "xlsxwriter.xlsx": with_xlsxwriter,
    "xlwt.xls": with_xlwt,
    "own.ods": as_ods,
    "own.xlsb": as_xlsb,
}
