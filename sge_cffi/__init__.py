"""Find and count every copy of a pattern graph in a target graph."""
