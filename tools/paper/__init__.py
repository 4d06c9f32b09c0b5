"""The experiments of "Shared Memory Parallel Subgraph Enumeration" (Kimmig et al.)."""
