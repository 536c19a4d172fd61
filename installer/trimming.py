"""Keeps out of the bundle the parts of Qt, and of Python, that Lotwise never loads."""

import re
from pathlib import PurePath

from PyInstaller.depend.bindepend import get_imports

UNUSED_MODULES = [
    *(f"PySide6.Qt{name}" for name in ("DBus", "Network", "Qml", "Quick", "Sql", "UiTools", "Xml")),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter"),
    *("readline", "setuptools", "ssl", "tkinter"),
]
USED_PLUGINS = re.compile(
    r"platforms/(lib)?q(xcb|wayland.*|windows|cocoa|offscreen)\."
    r"|platforminputcontexts/lib(compose|ibus)"
    r"|platformthemes/libqxdgdesktopportal"
    r"|(iconengines|imageformats)/(lib)?q(svg|ico)"
    r"|(printsupport|styles|wayland-decoration-client)/"
    r"|wayland-shell-integration/libxdg-shell"
)


def without_unused_qt(binaries, datas):
    """Drops unused plugins and translations, and the libraries that only those plugins need."""
    needs = {
        target: {PurePath(name).name.lower() for name, _ in get_imports(source)}
        for target, source, kind in binaries
        if kind != "SYMLINK"
    }
    dropped = {target for target in needs if _is_unused(target)}
    while True:
        freed = set().union(*(needs[target] for target in dropped))
        freed -= set().union(*(needs[target] for target in needs.keys() - dropped))
        more = {target for target in needs if _name(target) in freed} - dropped
        if not more:
            break
        dropped |= more
    names = set(map(_name, dropped))

    def kept(entries):
        return [one for one in entries if not (_name(one[0]) in names or _is_unused(one[0]))]

    return kept(binaries), kept(datas)


def _name(target):
    return PurePath(target).name.lower()


def _is_unused(target):
    path = PurePath(target).as_posix()
    if not path.startswith("PySide6/"):
        return False
    plugin = path.partition("/plugins/")[2]
    return "/translations/" in path or bool(plugin and not USED_PLUGINS.match(plugin))
