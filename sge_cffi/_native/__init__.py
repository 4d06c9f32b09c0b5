"""The binding to libsge: the only package that touches `ffi` and `lib`."""
