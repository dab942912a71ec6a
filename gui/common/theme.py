"""The light and dark themes. Series colours start from Okabe and Ito's, which colour-blind readers can tell apart."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from engine.plots import PALETTE, Role

_SCHEMES = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}
_ROLE_SERIES = {"": 0, "charge": 0, "discharge": 1, "renewable": 2}


@dataclass(frozen=True)
class Theme:
    """Colours as hex strings."""

    dark: bool
    background: str
    """Behind tables and charts."""
    panel: str
    """Behind tool bars, headers and the navigator."""
    text: str
    muted: str
    grid: str
    border: str
    accent: str
    on_accent: str
    selection: str
    good: str
    error: str
    error_fill: str
    warning: str
    warning_fill: str
    series: tuple[str, ...]

    def role(self, role: Role) -> str:
        """The colour that a meaning keeps in every chart."""
        if role in _ROLE_SERIES:
            return self.series[_ROLE_SERIES[role]]
        return {"reference": self.text, "alert": self.error}.get(role, self.muted)


LIGHT = Theme(
    dark=False,
    background="#ffffff",
    panel="#f3f5f8",
    text="#1c2430",
    muted="#626d7e",
    grid="#e2e6ec",
    border="#c9d0da",
    accent="#0b66a8",
    on_accent="#ffffff",
    selection="#d3e6f7",
    good="#00775a",
    error="#b93a00",
    error_fill="#fde3d7",
    warning="#8a6100",
    warning_fill="#fdf3cf",
    series=(*PALETTE, "#332288", "#ddcc77", "#882255"),
)
DARK = Theme(
    dark=True,
    background="#191d24",
    panel="#232831",
    text="#e4e8ee",
    muted="#939eae",
    grid="#2f3641",
    border="#424b59",
    accent="#5cb0ee",
    on_accent="#0d1620",
    selection="#24476a",
    good="#3ecfa3",
    error="#ff9463",
    error_fill="#55291a",
    warning="#ecc94b",
    warning_fill="#463c16",
    series=("#3d9be0", "#f0b030", "#1fbf92", "#e08fbd", "#a5dcfb", "#f07830", "#8460e8", "#f0e442", "#a06a48"),
)

_STYLE = """
QToolBar {{ border: 0; border-bottom: 1px solid {border}; padding: 4px 6px; spacing: 2px; background: {panel}; }}
QToolBar::separator {{ background: {border}; width: 1px; margin: 5px 6px; }}
QToolButton {{ border: 1px solid transparent; border-radius: 4px; padding: 3px 6px; }}
QToolButton:hover, QToolButton:checked {{ background: {selection}; }}
QToolButton#link {{ color: {accent}; }}
QToolButton::menu-indicator {{ image: none; }}
QToolButton#primary {{ background: {accent}; color: {on_accent}; font-weight: bold; padding: 3px 12px; }}
QToolButton#primary:disabled {{ background: {grid}; color: {muted}; }}
QStatusBar {{ border-top: 1px solid {border}; }}
QStatusBar::item {{ border: 0; }}
QHeaderView {{ background: {panel}; }}
QHeaderView::section, QTableCornerButton::section {{
    background: {panel}; border: 0; border-right: 1px solid {grid}; border-bottom: 1px solid {grid}; padding: 2px 6px;
}}
QTableView {{ gridline-color: {grid}; border: 1px solid {border}; }}
QLineEdit#search {{ border: 1px solid {border}; border-radius: 4px; padding: 3px; background: {background}; }}
QToolTip {{ background: {background}; color: {text}; border: 1px solid {border}; padding: 4px; }}
QFrame#notice {{ background: {panel}; border: 1px solid {accent}; border-radius: 6px; }}
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{
    width: 12px; height: 12px; border: 1px solid {muted}; background: {background};
}}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QFrame#rule {{ background: {border}; }}
QLabel#muted {{ color: {muted}; }}
QLabel#error {{ color: {error}; }}
QTreeWidget#navigator {{ background: {panel}; border: 0; outline: 0; padding: 4px 4px 0 8px; }}
QListWidget#cards {{ background: {background}; border: 1px solid {border}; border-radius: 6px; padding: 4px; }}
QProgressBar {{ border: 0; border-radius: 3px; background: {grid}; max-height: 6px; }}
QProgressBar::chunk {{ border-radius: 3px; background: {accent}; }}
"""


class _Signals(QObject):
    changed = Signal()


signals = _Signals()
_current = LIGHT


def current() -> Theme:
    return _current


def choose(name: str) -> None:
    """Apply `light` or `dark`. Any other name follows the system."""
    QApplication.styleHints().setColorScheme(_SCHEMES.get(name, Qt.ColorScheme.Unknown))
    follow(name)


def follow(name: str) -> None:
    """Apply a chosen theme again, after the system's own has changed."""
    apply(DARK if _SCHEMES.get(name, QApplication.styleHints().colorScheme()) == Qt.ColorScheme.Dark else LIGHT)


def apply(theme: Theme) -> None:
    global _current
    _current = theme
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if not application.styleSheet():
        application.setStyle("Fusion")
    application.setPalette(_palette(theme))
    application.setStyleSheet(_STYLE.format(**vars(theme)))
    signals.changed.emit()


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText)
    palette = QPalette(QColor(theme.grid if theme.dark else theme.panel), QColor(theme.panel))
    for colour, roles in (
        (theme.text, texts),
        (theme.background, (role.Base, role.ToolTipBase)),
        (theme.panel, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.selection, (role.Highlight,)),
        (theme.accent, (role.Link, role.Accent)),
        (theme.border, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(theme.muted)
    faded.setAlpha(170)
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
