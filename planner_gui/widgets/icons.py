"""Line icons on a 24-unit grid, drawn in a colour of the theme."""

from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

_PIXELS = 72  # sharp up to four times the usual screen density
_CIRCLE = "M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0"
_PATHS = {
    "Start": "M3 12l9-8l9 8M6 10v10h4v-6h4v6h4v-10",
    "Data": "M3 5h18v14h-18zM3 10h18M3 14.5h18M9 5v14",
    "Plan": "M4 6h16v14h-16zM8 3v5M16 3v5M8.5 14l2.5 2.5l4.5-5",
    "Stock": "M4 8l8-4l8 4v9l-8 4l-8-4zM4 8l8 4l8-4M12 12v9",
    "Risk": "M3 20h18M6 20v-5M10 20v-15M14 20v-10M18 20v-3",
    "What-if": "M12 21v-8l-7-8M12 13l7-8M5 10v-5h5M19 10v-5h-5",
    "History": _CIRCLE + "M12 7v5l3.5 2.5",
    "error": _CIRCLE + "M9 9l6 6M15 9l-6 6",
    "warning": "M12 4l9.5 16h-19zM12 10v4.5M12 17.3v.2",
}


@cache
def icon(name: str, colour: str) -> QIcon:
    drawing = (
        f'<svg viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" stroke="{colour}" '
        'stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    picture = QPixmap(_PIXELS, _PIXELS)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        QSvgRenderer(drawing.encode()).render(painter)
    made = QIcon(picture)
    made.addPixmap(picture, QIcon.Mode.Selected)
    return made
