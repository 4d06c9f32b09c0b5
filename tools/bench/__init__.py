"""Benchmarks beside peers. Run each as `python -m tools.bench.<name>`."""
