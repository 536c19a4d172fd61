"""Light and dark colours, and the style sheet made from them."""

from dataclasses import asdict, dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from planner_gui.common import folders

CHOICES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    """The colours of one theme, by their role.

    `series` follows Okabe and Ito, whose colours stay apart under colour blindness.
    """

    dark: bool
    window: str
    surface: str
    text: str
    muted: str
    border: str
    grid: str
    accent: str
    on_accent: str
    accent_soft: str
    good: str
    good_soft: str
    warning: str
    warning_soft: str
    danger: str
    danger_soft: str
    series: tuple[str, ...]


# fmt: off
LIGHT = Colours(
    dark=False, window="#f3f5f8", surface="#ffffff", text="#1b2430", muted="#5a6675",
    border="#d0d6de", grid="#e6eaef", accent="#0068a5", on_accent="#ffffff", accent_soft="#d9ebf7",
    good="#00704f", good_soft="#dff3ec", warning="#875700", warning_soft="#fdf0d2",
    danger="#b03a00", danger_soft="#fde2d6",
    series=("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#b8ac14", "#7f8893"),
)
DARK = Colours(
    dark=True, window="#171b21", surface="#21262e", text="#e5e9ef", muted="#9ca7b5",
    border="#3c4450", grid="#2f3640", accent="#5cb3ee", on_accent="#0b1722", accent_soft="#1f3f57",
    good="#4fd0a5", good_soft="#18382f", warning="#f0bb4e", warning_soft="#40341a",
    danger="#ff9466", danger_soft="#4d281a",
    series=("#3d9be0", "#e69f00", "#1fbf92", "#dc8db9", "#9ad4f5", "#f07830", "#f0e442", "#9ca7b5"),
)
# fmt: on

_STYLE_SHEET = """
QToolTip {{ color: {text}; background: {surface}; border: 1px solid {border}; padding: 4px; }}
QMenuBar {{ background: {surface}; border-bottom: 1px solid {border}; }}
QStatusBar {{ background: {surface}; border-top: 1px solid {border}; color: {muted}; }}
QStatusBar::item {{ border: none; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QSplitter::handle {{ background: transparent; }}

QLabel[role="title"] {{ font-size: {title}pt; font-weight: 600; }}
QLabel[role="heading"] {{ font-size: {heading}pt; font-weight: 600; }}
QLabel[role="figure"] {{ font-size: {figure}pt; font-weight: 600; }}
QLabel[role="lead"] {{ font-size: {heading}pt; }}
QLabel[role="link"] {{ color: {accent}; font-weight: 600; }}
QLabel[role="muted"] {{ color: {muted}; }}

QPushButton {{ background: {surface}; border: 1px solid {border}; border-radius: 5px;
    padding: 5px 12px; outline: none; }}
QPushButton:hover, QPushButton:checked {{ background: {accent_soft}; }}
QPushButton:focus, QPushButton:pressed {{ border: 2px solid {accent}; padding: 4px 11px; }}
QPushButton[primary="true"] {{ background: {accent}; border-color: {accent}; color: {on_accent};
    font-weight: 600; }}
QPushButton[primary="true"]:focus, QPushButton[primary="true"]:hover {{ border-color: {text}; }}
QPushButton#choice:!focus {{ border-color: transparent; }}
QPushButton:disabled {{ background: {window}; border-color: {grid}; color: {faint}; }}
QLineEdit {{ background: {surface}; border: 1px solid {border}; border-radius: 4px; padding: 4px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QTableView QLineEdit {{ border: 2px solid {accent}; border-radius: 0; padding: 0 2px; }}
QAbstractSpinBox QLineEdit, QComboBox QLineEdit {{ border: none; padding: 0; }}
QToolButton:focus {{ background: {accent_soft}; border: 1px solid {accent}; border-radius: 4px; }}
QProgressBar {{ background: {grid}; border: none; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}

QFrame#card {{ background: {surface}; border: 1px solid {border}; border-radius: 8px; }}
QFrame#banner {{ background: {accent_soft}; border-left: 4px solid {accent}; }}
QFrame#banner[kind="good"] {{ background: {good_soft}; border-color: {good}; }}
QFrame#banner[kind="warning"] {{ background: {warning_soft}; border-color: {warning}; }}
QFrame#banner[kind="danger"] {{ background: {danger_soft}; border-color: {danger}; }}

QListWidget#navigation {{ background: {surface}; border: none; border-right: 1px solid {border};
    padding: 8px; outline: none; }}
QListWidget#navigation::item {{ padding: 8px; margin: 1px 0; border-radius: 6px;
    border: 1px solid transparent; }}
QListWidget#navigation::item:hover {{ background: {window}; }}
QListWidget#navigation::item:selected {{ background: {accent_soft}; color: {text}; }}
QListWidget#navigation::item:focus {{ border-color: {accent}; }}
QTreeWidget#bill {{ border: none; background: transparent; }}
QTreeWidget#bill::item {{ padding: 2px; }}
QListWidget#problems {{ border: none; background: transparent; outline: none; }}
QListWidget#problems::item {{ padding: 2px; }}
QListWidget#problems::item:hover, QListWidget#problems::item:selected {{ color: {text};
    background: {accent_soft}; }}

QTabWidget::pane {{ border: none; }}
QTabBar {{ qproperty-drawBase: 0; }}
QTabBar::tab {{ padding: 6px 12px; margin-bottom: 4px; color: {muted}; background: transparent;
    border: none; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:disabled {{ color: {faint}; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ background: {accent_soft}; }}

QTableView {{ border: 1px solid {border}; gridline-color: {grid};
    selection-background-color: {accent_soft}; selection-color: {text}; }}
QTableView#frozen {{ border: none; border-right: 1px solid {muted}; }}
QHeaderView {{ background: {surface}; }}
QHeaderView::section, QTableCornerButton::section {{ background: {window}; color: {muted};
    padding: 3px 6px; border: none; border-right: 1px solid {grid};
    border-bottom: 1px solid {border}; }}
QHeaderView::section:checked {{ color: {accent}; }}

QAbstractScrollArea::corner {{ background: transparent; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 12px; }}
QScrollBar:horizontal {{ height: 12px; }}
QScrollBar::handle {{ background: {border}; border-radius: 4px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 28px; }}
QScrollBar::handle:horizontal {{ min-width: 28px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
"""

# Fusion draws outlines darker than the window, where a dark theme cannot show them.
_DARK_OUTLINES = """
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{ width: 12px; height: 12px;
    border: 1px solid {muted}; border-radius: 2px; }}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QRadioButton::indicator:checked {{ width: 6px; height: 6px; border: 4px solid {accent};
    border-radius: 7px; }}
QRadioButton::indicator:checked:disabled {{ border-color: {faint}; }}
QAbstractSpinBox, QComboBox {{ background: {grid}; }}
QAbstractSpinBox QLineEdit, QComboBox QLineEdit {{ background: transparent; }}
"""

_current: Colours | None = None


def colours() -> Colours:
    return _current or LIGHT


def blend(first: str, second: str, share: float) -> str:
    """The colour that has this share of the second."""
    ends = [(one.red(), one.green(), one.blue()) for one in (QColor(first), QColor(second))]
    return QColor(*(round(a + share * (b - a)) for a, b in zip(*ends, strict=True))).name()


def choice() -> str:
    stored = folders.settings().value("theme")
    return str(stored) if stored in CHOICES else "system"


def choose(name: str) -> None:
    """Remembers one of `CHOICES`, and applies it."""
    folders.settings().setValue("theme", name)
    apply()


def apply() -> None:
    global _current
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    hints, schemes = application.styleHints(), Qt.ColorScheme
    # This colours the title bar and native dialogs, where the platform can.
    forced = {"light": schemes.Light, "dark": schemes.Dark}.get(choice())
    hints.setColorScheme(forced or schemes.Unknown)
    wanted = DARK if (forced or hints.colorScheme()) == schemes.Dark else LIGHT
    if wanted is _current:
        return
    if _current is None:
        application.setStyle("Fusion")
    _current = wanted
    size = application.font().pointSizeF()
    sizes = {"title": size * 1.6, "heading": size * 1.15, "figure": size * 2}
    # Replacing one style sheet by another restyles each widget once for every ancestor.
    application.setStyleSheet("")
    application.setPalette(_palette(wanted))
    sheet = _STYLE_SHEET + (_DARK_OUTLINES if wanted.dark else "")
    application.setStyleSheet(sheet.format(faint=_faint(wanted), **sizes, **asdict(wanted)))


def _faint(scheme: Colours) -> str:
    return "#66707d" if scheme.dark else "#9aa3af"


def _palette(scheme: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(scheme.surface), QColor(scheme.window))
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for colour, roles in (
        (scheme.text, texts),
        (scheme.surface, (role.Base, role.ToolTipBase)),
        (scheme.window, (role.AlternateBase,)),
        (scheme.muted, (role.PlaceholderText,)),
        (scheme.accent, (role.Highlight, role.Link, role.Accent)),
        (scheme.on_accent, (role.HighlightedText,)),
        (scheme.border, (role.Mid,)),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    for one in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, one, QColor(_faint(scheme)))
    return palette
