"""Output that Windows sends to a file or a pipe is in the computer's code page, which lacks most characters."""

import io
import json
import sys

import pytest

from engine.cli import console
from engine.cli.outcome import CommandOutput

TEXT = "Coast → Łódź 北京, 5 m³…"


def shown(monkeypatch, code_page, as_json):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), code_page))
    console.prepare()
    console.show(CommandOutput(lines=[TEXT], data=TEXT), as_json)
    return sys.stdout.buffer.getvalue().decode(code_page).strip()


@pytest.mark.parametrize(
    ("code_page", "expected"),
    [
        ("cp1252", r"Coast -> \u0141ód\u017a \u5317\u4eac, 5 m³…"),
        ("cp437", r"Coast -> \u0141ód\u017a \u5317\u4eac, 5 m^3..."),
        ("cp932", r"Coast → \u0141\xf3d\u017a 北京, 5 m^3…"),
        ("utf-8", TEXT),
    ],
)
def test_signs_are_spelt_out_and_json_loses_nothing(monkeypatch, code_page, expected):
    assert shown(monkeypatch, code_page, as_json=False) == expected
    assert json.loads(shown(monkeypatch, code_page, as_json=True)) == TEXT
