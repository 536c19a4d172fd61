"""The ZIP archive that holds the parts of an .xlsx, .xlsb or .ods workbook."""

import posixpath
from urllib.parse import unquote
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile


def _key(part: str) -> str:
    return unquote(part).replace("\\", "/").removeprefix("./").lstrip("/").lower()


class Package:
    """Finds parts as Excel does: whatever their letter case, slashes and percent escapes."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._entries = {_key(entry.filename): entry for entry in archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return _key(part) in self._entries

    def read(self, part: str) -> bytes:
        if part not in self:
            raise ValueError(f"its part {part} is missing")
        return self._archive.read(self._entries[_key(part)])

    def read_xml(self, part: str) -> bytes:
        data = self.read(part)
        if b"<!DOCTYPE" in data[:4000].replace(b"\0", b"") or b"<!ENTITY" in data:
            raise ValueError("no spreadsheet program declares XML entities")
        return data

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and path of each part that this part links to, by id. "" is the package."""
        folder, name = posixpath.split(part)
        links = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            link.attrib["Id"]: (
                link.attrib["Type"].rpartition("/")[2],
                posixpath.normpath(
                    posixpath.join(folder, link.attrib["Target"].replace("\\", "/"))
                ),
            )
            for link in fromstring(self.read_xml(links))
        }
