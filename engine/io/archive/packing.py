"""Results and findings to and from JSON and NumPy arrays. Reading runs no code, and makes only the listed classes.

A record is kept by the names of its fields. One that a later release drops is ignored, and one that it adds takes its
default.
"""

from __future__ import annotations

import dataclasses
import hashlib
import json
from datetime import datetime
from itertools import count
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any
from zipfile import ZipFile

import numpy as np

from engine.case.case import Case, Origin, Sheet, Source
from engine.case.problems import Place, Problem
from engine.dates import Calendar, Stretches
from engine.plots import Axis, HeatMap, Item, Plot, Trace
from engine.result import Result
from engine.studies.study import Findings

if TYPE_CHECKING:
    import pandas as pd

_RECORDS: dict[str, Any] = {
    "result": Result,
    "findings": Findings,
    "case": Case,
    "origin": Origin,
    "source": Source,
    "problem": Problem,
    "place": Place,
    "plot": Plot,
    "axis": Axis,
    "trace": Trace,
    "heat map": HeatMap,
    "calendar": Calendar,
    "stretches": Stretches,
}
"""By the names that they have in a file, which must stay as they are."""
_LEFT_OUT = {("source", "workbook"), ("result", "state"), ("result", "decisions")}
"""What only a save or the next window of a rolling horizon needs."""
_PLAIN = (str, int, float, bool, type(None))
_CELLS_AT_ONCE = 20_000
"""Between pieces of this size other threads, such as the window's, get their turn."""


class Packer:
    """`pack` gives JSON data in which every object has one key, its kind. Sheets and arrays go in the zip file."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive, self._numbers = archive, count()
        self._sheets: set[str] = set()

    def pack(self, value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        match value:
            case None | str() | int() | float():
                return value
            case list():
                return [each if type(each) in _PLAIN else self.pack(each) for each in value]
            case Item():
                return {"item": list(value)}
            case tuple():
                return {"tuple": self.pack(list(value))}
            case dict():
                return {"dict": [self.pack(list(value)), self.pack(list(value.values()))]}
            case range():
                return {"range": [value.start, value.stop, value.step]}
            case datetime():
                return {"time": value.isoformat()}
            case PurePath():
                return {"path": str(value)}
            case Sheet():
                return {"sheet": self._sheet(value)}
            case np.ndarray():
                return {"array": self._array(value)}
        for kind, record in _RECORDS.items():
            if isinstance(value, record):
                names = (field.name for field in dataclasses.fields(record) if (kind, field.name) not in _LEFT_OUT)
                return {kind: {name: self.pack(getattr(value, name)) for name in names}}
        return {"frame": self._frame(value)}

    def _sheet(self, sheet: Sheet) -> str:
        """It goes by its content, so that the many runs of a sweep share what they have in common."""
        step = _CELLS_AT_ONCE // (len(sheet.columns) + 1) + 1
        lines = [json.dumps([sheet.columns, self.pack(sheet.origin)])]
        lines += (json.dumps(sheet.rows[at : at + step], default=self.pack) for at in range(0, len(sheet.rows), step))
        content = "\n".join(lines).encode()
        name = f"sheets/{hashlib.sha256(content).hexdigest()}"
        if name not in self._sheets:
            self._sheets.add(name)
            self._archive.writestr(name, content)
        return name

    def _array(self, values: np.ndarray) -> Any:
        if values.dtype == object:
            return [values.shape, self.pack(values.ravel().tolist())]
        name = f"arrays/{next(self._numbers)}.npy"
        with self._archive.open(name, "w", force_zip64=True) as file:
            np.save(file, values, allow_pickle=False)
        return name

    def _frame(self, frame: Any) -> dict[str, Any]:
        import pandas as pd

        if not isinstance(frame, pd.DataFrame):
            raise TypeError(f"A {type(frame).__name__} cannot be kept.")
        index = frame.index
        steps = range(index.start, index.stop, index.step) if isinstance(index, pd.RangeIndex) else None
        return {
            "index": self._column(index) if steps is None else self.pack(steps),
            "index_name": self.pack(index.name),
            "names": self.pack(list(frame.columns)),
            "columns": [self._column(values) for _, values in frame.items()],
        }

    def _column(self, values: pd.Series | pd.Index) -> list[Any]:
        """Its type, its values and, for text, which of those each row has."""
        import pandas as pd

        if isinstance(values.dtype, np.dtype):
            return [str(values.dtype), self.pack(values.to_numpy()), None]
        if isinstance(values.dtype, pd.CategoricalDtype):
            return ["category", self.pack(values.array.categories.tolist()), self.pack(values.array.codes)]
        known: dict[Any, int] = {}
        codes = np.empty(len(values), np.int32)
        for at in range(0, len(values), _CELLS_AT_ONCE):
            some, distinct = pd.factorize(values.array[at : at + _CELLS_AT_ONCE])
            numbers = [known.setdefault(each, len(known)) for each in distinct]
            codes[at : at + _CELLS_AT_ONCE] = np.array([*numbers, -1])[some]
        return [str(values.dtype), self.pack(list(known)), self.pack(codes)]


class Unpacker:
    """`sheets` holds those that were read before, from this file or another, and need not be read again."""

    def __init__(self, archive: ZipFile, sheets: dict[str, Sheet]) -> None:
        self._archive, self._sheets = archive, sheets

    def unpack(self, data: Any) -> Any:
        if isinstance(data, list):
            return [each if type(each) in _PLAIN else self.unpack(each) for each in data]
        if not isinstance(data, dict):
            return data
        [(kind, inner)] = data.items()
        match kind:
            case "item":
                return Item(*inner)
            case "tuple":
                return tuple(self.unpack(inner))
            case "dict":
                return dict(zip(*self.unpack(inner), strict=True))
            case "range":
                return range(*inner)
            case "time":
                return datetime.fromisoformat(inner)
            case "path":
                return Path(inner)
            case "sheet":
                return self._sheet(inner)
            case "array":
                return self._array(inner)
            case "frame":
                return self._frame(inner)
        names = {field.name for field in dataclasses.fields(_RECORDS[kind])}
        return _RECORDS[kind](**{name: self.unpack(each) for name, each in inner.items() if name in names})

    def _sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            first, *pieces = self._archive.read(name).splitlines()
            columns, origin = self.unpack(json.loads(first))
            rows = [cells for piece in pieces for cells in json.loads(piece, object_hook=self.unpack)]
            self._sheets[name] = Sheet(columns, rows, origin)
        return self._sheets[name]

    def _array(self, data: Any) -> np.ndarray:
        if not isinstance(data, str):
            shape, values = data
            return np.fromiter(self.unpack(values), object, len(values)).reshape(shape)
        with self._archive.open(data) as file:
            array = np.lib.format.read_array(file, allow_pickle=False)
            file.read()  # Only at the end is the checksum compared.
        return array

    def _frame(self, data: dict[str, Any]) -> pd.DataFrame:
        import pandas as pd

        frame = pd.DataFrame({at: self._column(*column) for at, column in enumerate(data["columns"])}, copy=False)
        index = self._column(*data["index"]) if isinstance(data["index"], list) else self.unpack(data["index"])
        frame.index = pd.Index(index).rename(self.unpack(data["index_name"]))
        frame.columns = pd.Index(self.unpack(data["names"]))
        return frame

    def _column(self, dtype: str, values: Any, codes: Any) -> pd.Series:
        import pandas as pd

        values, codes = self.unpack(values), self.unpack(codes)
        if codes is None:
            return pd.Series(values, dtype=dtype, copy=False)
        if dtype == "category":
            return pd.Series(pd.Categorical.from_codes(codes, values))
        return pd.Series(pd.array(values, dtype=dtype).take(codes, allow_fill=True), copy=False)
