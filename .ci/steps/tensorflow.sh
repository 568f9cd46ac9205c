#!/usr/bin/env bash
# Runs the suites, the stencil target, gradCheck and the audit on the real tfjs-node-gpu, with TensorFlow on the CPU.
source .ci/lib.sh

need_packages g++ unzip
python3 -m pip --version >/dev/null 2>&1 || need_packages python3-pip
bash tools/build-tfjs-node.sh "$CACHE/tfjs-node"

export NODE_PATH="$CACHE/tfjs-node/node_modules"
# oneDNN picks its kernels by the machine's CPU, and the known findings must hold on any.
export TF_ENABLE_ONEDNN_OPTS=0 TF_CPP_MIN_LOG_LEVEL=1
unset TENSORCHECK_REQUIRE

# A missing backend would only make the tests below pending.
run_ts src/cli/main.ts doctor | grep -E '^tfjs-tensorflow +ok'

npx mocha test/backend/tfjs-native.test.ts
TENSORCHECK_SEED=1 TENSORCHECK_BACKENDS=cpu,tfjs-cpu,tfjs-tensorflow \
  npx mocha suites/{matmul,gradients,models}.suite.ts suites/stencils/upwind-advection.suite.ts
run_ts src/cli/main.ts audit --backends cpu,tensorflow --runs 4 --known suites/audit.known.json

# The first release wrote this file, and it must keep an audit green.
run_ts src/cli/main.ts audit --backends cpu --runs 4 --known test/audit/fixtures/known-v1-suite.json
