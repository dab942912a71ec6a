"""Gather the licence notices of all that the self-contained application holds of other people's work.

Some wheels, Qt's among them, name their licence but lack its text. notice_texts/ has those texts. None of them is
Switchyard's own licence.
"""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

FOLDER = "third_party_notices"
INDEX = "README.txt"

_HERE = Path(__file__).resolve().parent
_PROJECT = tomllib.loads((_HERE.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
_NOTICE = re.compile(r"licen[cs]e|copying|copyright|notice|authors|(cdx|cyclonedx)\.json$", re.IGNORECASE)
_CODE = (".py", ".pyc", ".pyi", ".so", ".pyd")
_FONTS = (
    ("DejaVu", "Bitstream-Vera", "https://dejavu-fonts.github.io"),
    ("WenQuanYi", "Apache-2.0", "https://sourceforge.net/projects/wqy"),
)
_ALWAYS = ("pyinstaller",)
"""Its bootloader is in each executable."""


@dataclass
class Notice:
    name: str
    version: str
    terms: str
    source: str
    files: dict[str, Path]


def gather(bundled: Iterable[str | None], folder: Path) -> list[Path]:
    """Fill `folder` with the notices of the packages that the `bundled` files come from. Returns what it wrote."""
    files = {os.path.realpath(file) for file in bundled if file}
    notices = [_python(), *_fonts(files), *_distributions(files), *_system_packages(files)]
    shutil.rmtree(folder, ignore_errors=True)
    lines = ["Switchyard is built with the work below. Each has a folder here with its licence and notices.", ""]
    for notice in notices:
        if not notice.files and not notice.terms:
            raise SystemExit(f"{notice.name} states no licence, so it cannot be put in the application.")
        entry = [f"{notice.name} {notice.version}".strip(), f"  Licence: {notice.terms or 'see its folder'}"]
        entry += [f"  Source: {notice.source}"] * bool(notice.source)
        lines += [*entry, ""]
        home = folder / _key(notice.name)
        home.mkdir(parents=True, exist_ok=True)
        (home / INDEX).write_text("\n".join([*entry, ""]), encoding="utf-8")
        for name, file in notice.files.items():
            (home / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, home / name)
    (folder / INDEX).write_text("\n".join(lines), encoding="utf-8")
    return sorted(path for path in folder.rglob("*") if path.is_file())


def missing_from(folder: Path) -> list[str]:
    """The project's own requirements and fonts that have no notice in a folder."""
    names = ["Python", *(re.split(r"[^\w.-]", line)[0] for line in _PROJECT["dependencies"])]
    names += [f"{name}-fonts" for name, _, _ in _FONTS]
    return [name for name in names if not (folder / _key(name) / INDEX).is_file()]


def _key(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()


def _python() -> Notice:
    places = [Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt")]
    files = {place.name: place for place in places if place.is_file()}
    return Notice("Python", sys.version.split()[0], "PSF-2.0", "https://www.python.org", files)


def _fonts(bundled: set[str]) -> Iterator[Notice]:
    """Those in assets/fonts, which the brief is set in."""
    for name, terms, source in _FONTS:
        licence = _HERE.parent / "assets" / "fonts" / f"{name}-LICENSE.txt"
        if os.path.realpath(licence) in bundled:
            yield Notice(f"{name}-fonts", "", terms, source, {licence.name: licence})


def _distributions(bundled: set[str]) -> Iterator[Notice]:
    for distribution in sorted(metadata.distributions(), key=lambda each: _key(each.name)):
        root, name = os.path.realpath(str(distribution.locate_file(""))), _key(distribution.name)
        files = {file: Path(root, file) for file in distribution.files or ()}
        if name == _PROJECT["name"] or (name not in _ALWAYS and bundled.isdisjoint(map(str, files.values()))):
            continue
        about = distribution.metadata
        kinds = [line.rpartition(":: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License")]
        stated = about.get("License-Expression") or about.get("License") or ""
        terms = stated if stated and "\n" not in stated.strip() else ", ".join(kinds)
        texts = {
            "/".join(file.parts[1:] or file.parts): path
            for file, path in files.items()
            if _NOTICE.search("/".join(file.parts[1:] or file.parts))
            and file.suffix not in _CODE
            and ".." not in file.parts
            and path.is_file()
        }
        if all(file.endswith(".json") for file in texts):
            named = set(terms.split()) | ({"GPL-3.0-only"} if "LGPL-3.0" in terms else set())  # The LGPL builds on it.
            texts |= {text.name: text for text in (_HERE / "notice_texts").iterdir() if text.stem in named}
            if terms and all(file.endswith(".json") for file in texts):
                terms += f" (text: https://spdx.org/licenses/{terms.split()[0]}.html)"
        listed = (link.partition(",") for link in about.get_all("Project-URL", []))
        links = {kind.lower(): address.strip() for kind, _, address in listed}
        source = next(
            (links[kind] for kind in ("source", "source code", "repository", "homepage") if kind in links), ""
        )
        yield Notice(distribution.name, distribution.version, terms, source or about.get("Home-page") or "", texts)


def _system_packages(bundled: set[str]) -> Iterator[Notice]:
    """On Debian and its kin, the packages that the bundled system libraries come from."""
    libraries = [file for file in bundled if file.startswith(("/usr/lib", "/lib")) and ".so" in Path(file).name]
    if not libraries or not shutil.which("dpkg-query"):
        return
    # A package may list its library under /lib, which is a link to /usr/lib. Each name that is not listed fails.
    names = sorted({*libraries, *(file.removeprefix("/usr") for file in libraries)})
    found = subprocess.run(["dpkg-query", "--search", *names], capture_output=True, encoding="utf-8", check=False)
    for package in sorted({line.partition(":")[0] for line in found.stdout.splitlines()}):
        if (copyright := Path("/usr/share/doc", package, "copyright")).is_file():
            cited = re.findall(r"/usr/share/common-licenses/([\w.-]*\w)", copyright.read_text("utf-8", "replace"))
            texts = {name: text for name in cited if (text := Path("/usr/share/common-licenses", name)).is_file()}
            yield Notice(package, "", "", "", {"copyright": copyright, **texts})
