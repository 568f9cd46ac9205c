#!/usr/bin/env bash
# Holds the stencil language to gt4py's: random stencils must give the same results in both.
source .ci/lib.sh

GT4PY=1.1.12
VENV="$CACHE/gt4py-$GT4PY"
if [ ! -f "$VENV/ready" ]; then
  need_packages python3-venv
  /usr/bin/python3 -m venv "$VENV"
  "$VENV/bin/pip" install --quiet "gt4py==$GT4PY"
  touch "$VENV/ready"
fi
PYTHON="$VENV/bin/python" run_ts tools/gt4py/check.ts
