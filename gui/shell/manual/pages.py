"""The manual's Markdown files as HTML, their order, and a search through their sections."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

from engine.resources import manual, manual_pages

_FIRST = ("README", "tutorial", "window", "editing", "summary")
_MOST_HITS = 40
_AROUND = 45


@dataclass(frozen=True)
class Passage:
    """A heading and the text up to the next."""

    path: Path
    anchor: str
    heading: str
    level: int
    text: str


@dataclass(frozen=True)
class Page:
    path: Path
    html: str
    passages: tuple[Passage, ...]

    @property
    def title(self) -> str:
        return self.passages[0].heading if self.passages else self.path.stem


@cache
def page_at(path: Path) -> Page:
    """Headings get the anchors that GitHub gives them, so that one link serves in both places."""
    parser = MarkdownIt("commonmark").enable("table")
    tokens = parser.parse(path.read_text(encoding="utf-8"))
    seen: Counter[str] = Counter()
    found: list[tuple[str, str, int, list[str]]] = []
    for before, token in zip([None, *tokens], tokens, strict=False):
        parts = token.children or [token]
        words = "".join(" " if part.type.endswith("break") else part.content for part in parts)
        if before and before.type == "heading_open":
            slug = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
            anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            before.attrSet("id", anchor)
            found.append((anchor, words, int(before.tag[1]), []))
        elif found and words:
            found[-1][3].append(words)
    passages = (Passage(path, anchor, heading, level, " ".join(text)) for anchor, heading, level, text in found)
    html = parser.renderer.render(tokens, parser.options, {}).replace("\n</code></pre>", "</code></pre>")
    return Page(path, html, tuple(passages))


def contents() -> list[Path]:
    """Those for a newcomer, and then the rest in the order of the front page's tables."""
    front = (manual() / "README.md").read_text(encoding="utf-8")

    def rank(path: Path) -> tuple[int, int]:
        listed_at = front.rfind(path.relative_to(manual()).as_posix())
        return _FIRST.index(path.stem) if path.stem in _FIRST else len(_FIRST), listed_at % (len(front) + 1)

    return sorted(manual_pages(), key=rank)


def title_of(path: Path) -> str:
    """From its first line, as parsing every page would delay the first."""
    with path.open(encoding="utf-8") as file:
        return re.sub(r"[#*`]", "", file.readline()).strip()


def search(query: str) -> list[Passage]:
    """The passages that hold every word, with those that have them in their heading first."""
    words, hits = query.casefold().split(), []
    for passage in (passage for path in contents() for passage in page_at(path).passages):
        heading, text = passage.heading.casefold(), passage.text.casefold()
        if words and all(word in heading or word in text for word in words):
            in_heading = sum(word in heading for word in words)
            hits.append(((-in_heading, -min(text.count(" ".join(words)), 3)), passage))
    return [passage for _, passage in sorted(hits, key=lambda hit: hit[0])[:_MOST_HITS]]


def excerpt(passage: Passage, query: str) -> str:
    """The text from a little before the first word of the query."""
    at = max(passage.text.casefold().find(query.casefold().split()[0]), 0)
    start = passage.text.rfind(" ", 0, max(at - _AROUND // 3, 0)) + 1
    return "…" * bool(start) + " ".join(passage.text[start : at + 2 * _AROUND].split())
