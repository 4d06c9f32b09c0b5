"""Report the share of C lines reached, from the counters of a build with gcc's --coverage."""

from __future__ import annotations

import json
import os
import subprocess
from collections import defaultdict
from pathlib import Path

import click

from tools.bench.timing import markdown_table


def reached_lines(objects: Path) -> dict[str, dict[int, bool]]:
    """Map each source to its lines. A header's line is reached if any of its copies is."""
    notes = sorted(objects.rglob("*.gcno"))
    if not notes:
        raise click.UsageError(f"{objects} holds no build with --coverage")
    command: list[str | Path] = ["gcov", "--json-format", "--stdout", *notes]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    sources: dict[str, dict[int, bool]] = defaultdict(lambda: defaultdict(bool))
    for report in map(json.loads, output.splitlines()):
        for source in report["files"]:
            if not os.path.isabs(source["file"]):  # system headers are not ours
                for line in source["lines"]:
                    name = os.path.normpath(source["file"])
                    sources[name][line["line_number"]] |= line["count"] > 0
    return sources


@click.command(help=__doc__)
@click.argument("objects", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--least", default=95.0, show_default=True, help="Fail below this percentage.")
def main(objects: Path, least: float) -> None:
    sources = reached_lines(objects)
    rows = []
    for name, lines in sorted(sources.items()):
        if missed := [str(number) for number in sorted(lines) if not lines[number]]:
            rows.append((name, len(lines), len(missed), " ".join(missed[:12])))
    click.echo(markdown_table(("Source", "Lines", "Missed", "First missed"), rows))
    total = sum(map(len, sources.values()))
    share = 100 * sum(sum(lines.values()) for lines in sources.values()) / total
    click.echo(f"{share:.1f}% of {total:,} lines reached")
    if share < least:
        raise click.ClickException(f"less than {least}% of the lines were reached")


if __name__ == "__main__":
    main()
