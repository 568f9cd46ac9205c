#!/usr/bin/env bash
# Runs programs that use other people's WebGPU libraries under `tensorcheck run`. Each checks its own results.
source .ci/lib.sh

libraries=(onnxruntime-web@1.30.0 onnx-proto@8.0.1 @jax-js/jax@0.1.25 typegpu@0.12.5 three@0.187.0)
home="$CACHE/programs"
mkdir -p "$home"
if [ "$(cat "$home/installed" 2>/dev/null)" != "${libraries[*]}" ]; then
  npm install --prefix "$home" --ignore-scripts --no-audit --no-fund "${libraries[@]}"
  echo "${libraries[*]}" >"$home/installed"
fi
[ -f dist/cli/run-worker.js ] || npm run build
cp tools/programs/*.mjs "$home/"

export ORT_DISABLE_TELEMETRY=1
for program in onnxruntime jax typegpu three; do
  # The flag spares Node the work of optimising ONNX Runtime's large WebAssembly.
  node dist/cli/main.js run -- node --liftoff-only "$home/$program.mjs"
done
