#!/usr/bin/env bash
# Installs the wheel in dist/, which was built from the sdist, and uses it outside the checkout.
set -euo pipefail
python=$1
root=$PWD
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT

"$python" -m venv "$place/venv"
"$place/venv/bin/pip" install --quiet --disable-pip-version-check dist/*-abi3-*.whl
cd "$place"
test "$(venv/bin/sge-cffi count --unique triangle "$root/examples/data/karate.txt")" = 45

package=$(echo venv/lib/python*/site-packages/sge_cffi)
test -f "$package/py.typed"
cmp "$package/_native/sge.h" "$root/csrc/sge.h"
nm -D --defined-only "$package/_native/libsge.so" >symbols
grep -q ' sge_version$' symbols
if grep -v ' sge_' symbols; then
  echo "libsge.so exports more than sge_*" >&2
  exit 1
fi
echo "The installed package works."
