"""Validation, benchmarks and data conversion. Run each as `python -m tools.<name>`."""
