#!/usr/bin/env bash
# Runs the tests that depend on the driver on a second one, which has f16 and its own way with bounds.
source .ci/lib.sh

need_lavapipe
TENSORCHECK_ADAPTER=llvmpipe TENSORCHECK_REQUIRE=webgpu TENSORCHECK_SEED=1 \
  npx mocha test/backend/drivers.test.ts suites/kernels/gallery.suite.ts
