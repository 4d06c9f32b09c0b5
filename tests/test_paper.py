"""The paper's experiments run from end to end, and simulated workers share out the right count."""

import csv
import itertools
import math
import signal

from click.testing import CliRunner

from tools.paper.__main__ import main
from tools.paper.experiments import EXPERIMENTS


def ri_layout(nodes, edges):
    lines = ["#graph", nodes, *"A" * nodes, len(edges), *(f"{u} {v}" for u, v in edges)]
    return "".join(f"{line}\n" for line in lines)


def run(folder, error, long):
    (folder / "path.gfu").write_text(ri_layout(5, list(itertools.pairwise(range(5)))))
    (folder / "clique.gfu").write_text(ri_layout(20, list(itertools.combinations(range(20), 2))))
    (folder / "answers.tsv").write_text(
        "set\tpattern\ttarget\tdirected\tcount\n"
        f"PDBSv1\tpath.gfu\tclique.gfu\t0\t{math.perm(20, 5) + error}\n"
    )
    options = "--set", "PDBSv1", "--limit", "60", "--long", long
    return CliRunner().invoke(main, [str(folder), str(folder / "out"), *options])


def test_every_table_and_plot_is_written(tmp_path):
    for long in ("1e-9", "60"):
        assert run(tmp_path, 0, long).exit_code == 0
    assert len(list((tmp_path / "out").glob("*.png"))) == len(EXPERIMENTS)
    with (tmp_path / "out" / "runs.tsv").open() as file:
        runs = [row for row in csv.DictReader(file, delimiter="\t") if row["algorithm"] == "ri"]
    assert len({row["states"] for row in runs}) == 1
    assert any(row["simulated"] == "True" and int(row["steals"]) for row in runs)
    assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])


def test_a_wrong_count_stops_the_experiments(tmp_path):
    result = run(tmp_path, 1, "60")
    assert result.exit_code == 1
    assert "wrong count" in result.output
