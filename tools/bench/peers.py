"""Run another matcher's binary, and read its count and its own clock."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import click

BINARY = click.Path(exists=True, dir_okay=False, executable=True, resolve_path=True, path_type=Path)


@dataclass(frozen=True)
class PeerRun:
    """What a peer reported. Its time leaves out reading the files."""

    count: int
    seconds: float


def run_peer(
    command: Sequence[str | Path], timeout: float | None, env: Mapping[str, str] | None = None
) -> str | None:
    """Return what the command printed, or None if it ran out of time."""
    try:
        done = subprocess.run(
            command,
            capture_output=True,
            text=True,
            timeout=timeout,
            env={**os.environ, **(env or {})},
            check=False,
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode != 0:
        words = " ".join(map(str, command))
        raise click.ClickException(f"{words} ended with status {done.returncode}\n{done.stderr}")
    return done.stdout


def field(output: str, caption: str) -> str:
    """Return the word after `caption`, which starts a line of a peer's output."""
    found = re.search(rf"^{re.escape(caption)}\s*(\S+)", output, re.MULTILINE)
    if not found:
        raise click.ClickException(f"the peer printed no {caption!r}:\n{output[-500:]}")
    return found[1]


def run_ri(
    binary: Path, pattern: Path, target: Path, directed: bool, timeout: float | None = None
) -> PeerRun | None:
    """Count with RI or RI-DS, built without PRINT_MATCHES. None means a time-out."""
    output = run_peer([binary, "mono", "gfd" if directed else "gfu", target, pattern], timeout)
    if output is None:
        return None
    if output.startswith("#"):
        raise click.ClickException(f"{binary} prints its matches: build it without PRINT_MATCHES")
    count = int(field(output, "number of found matches:"))
    return PeerRun(count, float(field(output, "matching time:")))
