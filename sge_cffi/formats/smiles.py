"""SMILES, through RDKit: a molecule and maybe its name a line, or a table with a SMILES column."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._detect import SMILES_NAMES, find_separator, has_smiles_column
from sge_cffi.formats._header import find_column
from sge_cffi.formats._molecules import read_molecules
from sge_cffi.formats._rows import Rows
from sge_cffi.formats._source import Source

# Far past any real molecule; RDKit's ring search slows down on longer lines.
MAX_SMILES_LENGTH = 20_000


def read(source: Source, options: ReadOptions) -> Contents:
    return read_molecules(source, _records(source, options), "MolFromSmiles", "SMILES")


def _records(source: Source, options: ReadOptions) -> Iterator[tuple[int, str, str]]:
    separator = find_separator(source) if has_smiles_column(source) else ""
    rows = _table_rows(source, separator) if separator else _plain_rows(source, options)
    for line, title, text in rows:
        if len(text) > MAX_SMILES_LENGTH:
            raise source.error(f"a SMILES may have at most {MAX_SMILES_LENGTH:,} characters", line)
        # RDKit would stop at such a character in silence.
        if not text.isascii() or len(text.split()) != 1:
            raise source.error("this record is not valid SMILES", line)
        yield line, title, text


def _plain_rows(source: Source, options: ReadOptions) -> Iterator[tuple[int, str, str]]:
    header = options.get("header")
    for line, text in enumerate(source.data.decode().split("\n"), 1):
        fields = text.split(maxsplit=1)
        if not fields or fields[0].startswith("#"):
            continue
        if not (header or (header is None and "smiles" in fields[0].lower())):
            yield line, fields[1].split("\t")[0].strip() if fields[1:] else "", fields[0]
        header = False


def _table_rows(source: Source, separator: str) -> Iterator[tuple[int, str, str]]:
    rows = Rows(source, separator)
    column = find_column(rows[0], SMILES_NAMES) or 0
    title = find_column(rows[0], ("name", "title", "id"))
    body = range(1, len(rows))
    titles = rows.column(int(column == 0) if title is None else title, body)
    lines = np.delete(np.arange(len(rows) + len(rows.skipped_lines)), rows.skipped_lines)[1:] + 1
    return zip(
        lines.tolist(), rows.texts(titles), rows.texts(rows.column(column, body)), strict=True
    )
