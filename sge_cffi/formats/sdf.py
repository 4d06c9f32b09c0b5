"""MDL's SDF and MOL files, through RDKit."""

from __future__ import annotations

import re
from collections.abc import Iterator

from sge_cffi.formats._contents import Contents, ReadOptions
from sge_cffi.formats._molecules import read_molecules
from sge_cffi.formats._source import Source


def read(source: Source, _options: ReadOptions) -> Contents:
    return read_molecules(source, _records(source), "MolFromMolBlock", "SDF")


def _records(source: Source) -> Iterator[tuple[int, str, str]]:
    line = 1
    for text in re.split(r"(?m)^\$\$\$\$.*\n?", source.data.decode()):
        height = text.count("\n") + 1
        # RDKit allocates for as many atoms as a record claims.
        for sizes in re.findall(r"COUNTS[ \t]+(\d{1,20})[ \t]+(\d{1,20})", text):
            if sum(map(int, sizes)) > height:
                raise source.error("this record claims more atoms and bonds than it has", line)
        if text.strip():
            yield line, text.partition("\n")[0].strip(), text
        line += height
