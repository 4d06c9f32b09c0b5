"""Molecules from RDKit: atoms labelled by element, and bonds by kind."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from sge_cffi.extras import require
from sge_cffi.formats._contents import Contents, text_labels
from sge_cffi.formats._source import Source

# Ring perception takes more than linear time, and a protein has tens of thousands of atoms.
MAX_RECORD_BYTES = 16 << 20


def read_molecules(
    source: Source, records: Iterable[tuple[int, str, str]], parser: str, kind: str
) -> Contents:
    """Reads records of (line, title, text) with a function of rdkit.Chem."""
    chem = require("rdkit.Chem", f"reading {kind}")
    parse: Callable[..., Any] = getattr(chem, parser)
    titles, atom_counts, bond_counts, ends = [], [], [], []
    elements: list[str | None] = []
    kinds: list[str | None] = []
    with require("rdkit.rdBase", f"reading {kind}").BlockLogs():
        for line, title, text in records:
            molecule = parse(text, sanitize=False) if len(text) <= MAX_RECORD_BYTES else None
            if molecule is None:
                raise source.error(f"this record is not valid {kind}, or is cut short", line)
            molecule = _normalise(chem, molecule, source, line)
            atoms, bonds = molecule.GetNumAtoms(), molecule.GetNumBonds()
            titles.append(title or None)
            atom_counts.append(atoms)
            bond_counts.append(bonds)
            # RDKit's iterators are several times slower than its indexing.
            for atom in map(molecule.GetAtomWithIdx, range(atoms)):
                elements.append(atom.GetSymbol() if atom.GetAtomicNum() else None)
            for bond in map(molecule.GetBondWithIdx, range(bonds)):
                ends.append((bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()))
                kinds.append(bond.GetBondType().name.lower().replace("unspecified", ""))
    if not titles:
        raise source.error("the file has no molecule")
    return Contents(
        atom_counts,
        bond_counts,
        np.array(ends, np.uint32).reshape(-1, 2),
        text_labels(elements),
        text_labels(kinds),
        titles=titles,
        directed=False,
        both_ways=True,
    )


def _normalise(chem: Any, molecule: Any, source: Source, line: int) -> Any:
    """Finds aromatic rings and drops hydrogens, so that all spellings of a molecule agree."""
    try:
        return chem.RemoveHs(molecule)
    except (ValueError, RuntimeError) as error:
        source.doubts.append(f"the molecule on line {line} is taken as written: {error}")
        return chem.RemoveHs(molecule, sanitize=False)
