#!/usr/bin/env bash
# Holds the simulator's f16, subgroups and quads to lavapipe, on random programs.
source .ci/lib.sh

need_lavapipe
# Nearly all the time goes to compiling shaders, and LLVM's optimiser would double it.
export GALLIVM_PERF=nopt
run_ts bench/simulator-conformance.long.ts 48
