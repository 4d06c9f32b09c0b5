"""SMILES, through RDKit: a molecule a line, and maybe its name."""

from __future__ import annotations

from collections.abc import Iterator

from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._molecules import read_molecules
from sge_cffi.formats._source import Source

# Far past any real molecule; RDKit's ring search slows down on longer lines.
MAX_SMILES_LENGTH = 20_000


def read(source: Source, options: ReadOptions) -> Contents:
    return read_molecules(source, _records(source, options), "MolFromSmiles", "SMILES")


def _records(source: Source, options: ReadOptions) -> Iterator[tuple[int, str, str]]:
    header = options.get("header")
    for line, text in enumerate(source.data.decode().split("\n"), 1):
        fields = text.split(maxsplit=1)
        if not fields or fields[0].startswith("#"):
            continue
        if len(fields[0]) > MAX_SMILES_LENGTH:
            raise source.error(f"a SMILES may have at most {MAX_SMILES_LENGTH:,} characters", line)
        if not fields[0].isascii():  # RDKit would stop there in silence
            raise source.error("this record is not valid SMILES", line)
        if not (header or (header is None and "smiles" in fields[0].lower())):
            yield line, fields[1].split("\t")[0].strip() if fields[1:] else "", fields[0]
        header = False
