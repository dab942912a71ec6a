"""A brief as its reader has it."""

from pypdf import PdfReader

import engine


def pages_of(subject, path):
    """The text of each page, on one line. No brief has more than three, or any text beyond its margins."""
    engine.write_report(subject, path)
    return pages_in(path)


def pages_in(path):
    def check_place(text, page_matrix, matrix, font, size):
        x, y = (page_matrix[k] * matrix[4] + page_matrix[k + 2] * matrix[5] + page_matrix[k + 4] for k in (0, 1))
        assert not text.strip() or (x, y) == (0, 0) or (20 < x < 560 and 30 < y < 815), (text, x, y)

    pages = [" ".join(page.extract_text(visitor_text=check_place).split()) for page in PdfReader(path).pages]
    assert 1 <= len(pages) <= 3
    return pages
