"""Count on a Dask cluster, with a checkpoint. Needs the extra `cluster`.

The cluster here is two worker processes on this machine. For a real one, use `Client(address)`.
"""

import tempfile
from pathlib import Path

from distributed import Client, LocalCluster

import sge_cffi as sge


def search(client: Client) -> None:
    club = sge.read(Path(__file__).parent / "data" / "karate.txt")
    print(sge.count(sge.pattern("triangle"), club, unique=True, client=client), "triangles")

    # RI visits each of the 254 million matches, so one second may be too short. Each call goes on
    # from the shards that those before it finished.
    graphs = sge.pattern("path:7"), sge.pattern("clique:19")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "paths.checkpoint"
        while True:
            result = sge.run(*graphs, algorithm="ri", timeout=1.0, checkpoint=file, client=client)
            if result.status == "complete":
                break
            print(f"at least {result.count:,} paths")
    print(f"{result.count:,} paths")


if __name__ == "__main__":
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
    ):
        search(client)
