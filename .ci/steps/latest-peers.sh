#!/usr/bin/env bash
# Runs the generators' and checks' own tests on Node 24, with the newest fast-check and graphql that the package supports.
source .ci/lib.sh

work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
mkdir "$work/checkout"
git ls-files -z | xargs -0 cp --parents -t "$work/checkout"
# Some tests read data from beside the checkout, if it is there.
[ ! -d ../shared ] || ln -s "$(realpath ../shared)" "$work/shared"

node="node-linux-$(node -p process.arch)"
npm install --prefix "$work/node24" --prefer-offline --no-audit --no-fund "$node@24"
export PATH="$work/node24/node_modules/$node/bin:$PATH"

cd "$work/checkout"
npm install --prefer-offline --no-audit --no-fund --ignore-scripts --legacy-peer-deps --save-dev fast-check@5 graphql@17
npx mocha --parallel --jobs 2 'test/{core,tensor,graphql,regex,backend}/**/*.test.ts' test/check/given.test.ts
