"""Which font draws each character: those that ship with Switchyard first, and then the computer's own."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import uharfbuzz as hb
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from engine import resources

_FILES = {False: "DejaVuSansCondensed.ttf", True: "DejaVuSansCondensed-Bold.ttf"}
_EAST_ASIAN = "wqy-microhei.ttc"
_BOX = ord("\N{WHITE SQUARE}")


class EmbeddedFont(TTFont):
    """A font in the PDF. It can spell any text, with a box for each character that it lacks."""

    def __init__(self, bold: bool) -> None:
        super().__init__(Path(_FILES[bold]).stem, str(_shipped(_FILES[bold])))
        self.has = frozenset(map(chr, self.face.charToGlyph))

    def admit(self, text: str) -> None:
        """Give each character a code of its own, so that it can be searched for and copied."""
        face: Any = self.face
        for code in map(ord, set(text) - self.has):
            face.charToGlyph[code], face.charWidths[code] = face.charToGlyph[_BOX], face.charWidths[_BOX]

    def addObjects(self, doc: Any) -> None:
        """ReportLab writes a character above U+FFFF as one number, where readers expect UTF-16."""
        super().addObjects(doc)
        for name, table in doc.idToObject.items():
            if name.startswith("toUnicodeCMap:"):
                table.content = re.sub(
                    r"<([0-9A-F]{5,6})>", lambda m: f"<{chr(int(m[1], 16)).encode('utf-16-be').hex()}>", table.content
                )


@cache
def embedded(bold: bool) -> EmbeddedFont:
    font = EmbeddedFont(bold)
    pdfmetrics.registerFont(font)
    return font


def outlines_for(character: str, bold: bool) -> hb.Font:
    """The font to draw a character from. If none has it, the usual one draws a box."""
    usual = character in embedded(bold).has
    return _kept(_shipped(_FILES[bold]) if usual else file_with(character) or _shipped(_FILES[bold]))


@cache
def file_with(character: str) -> Path | None:
    return next((path for path in _candidates() if ord(character) in _characters_in(path)), None)


def _shipped(name: str) -> Path:
    return resources.asset("fonts") / name


def _candidates() -> Iterator[Path]:
    yield _shipped(_FILES[False])
    yield _shipped(_EAST_ASIAN)
    yield from _installed()


@cache
def _installed() -> list[Path]:
    """A family's regular face has its shortest file name. macOS has a font of mere placeholders for everything."""
    home, windows = Path.home(), Path(os.environ.get("WINDIR", "C:/Windows"))
    folders = [
        *(windows / "Fonts", home / "AppData/Local/Microsoft/Windows/Fonts"),
        *(Path("/System/Library/Fonts"), Path("/Library/Fonts"), home / "Library/Fonts"),
        *(Path("/usr/share/fonts"), Path("/usr/local/share/fonts"), home / ".local/share/fonts"),
    ]
    files = (Path(root, name) for folder in folders for root, _, names in os.walk(folder) for name in names)
    fonts = (file for file in files if file.suffix.lower() in (".ttf", ".otf", ".ttc") and file.stem != "LastResort")
    return sorted(fonts, key=lambda file: (len(file.name), file))


@cache
def _characters_in(path: Path) -> hb.Set:
    """None for a font that cannot be read, or that has pictures in place of outlines."""
    with suppress(OSError):
        face = hb.Face(path.read_bytes())
        if not {"CBDT", "sbix"} & set(face.table_tags):
            return face.unicodes
    return hb.Set()


@cache
def _kept(path: Path) -> hb.Font:
    return hb.Font(hb.Face(path.read_bytes()))
