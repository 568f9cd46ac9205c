name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # Real shaders on SwiftShader, which comes with the dev dependencies.
  software:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: bash .ci/run

  # Runs only where the repository variable GPU_RUNNER holds the label of runners with an NVIDIA GPU, its Vulkan
  # driver, and the CUDA and cuDNN that tfjs-node-gpu needs. Never for pull requests, which may come from anyone.
  hardware:
    if: vars.GPU_RUNNER != '' && github.event_name == 'push'
    runs-on: ${{ vars.GPU_RUNNER }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    env:
      TENSORCHECK_REQUIRE: hardware
      TENSORCHECK_SHARD: ${{ matrix.shard }}/4
      # One seed for all shards, and a new one for each run.
      TENSORCHECK_SEED: ${{ github.run_id }}
      TENSORCHECK_RUNS: 2000
      TENSORCHECK_SUMMARY: results/summary.json
      TENSORCHECK_REPORT: results
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci
      - run: npm install --no-save @tensorflow/tfjs-node-gpu@4.22
      - run: node dist/cli/main.js doctor
      - run: npm start
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          include-hidden-files: true
          path: |
            results
            .tensorcheck
