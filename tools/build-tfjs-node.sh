#!/usr/bin/env bash
# Installs @tensorflow/tfjs-node-gpu into a folder of its own, and builds its addon, unchanged, against the TensorFlow
# in PyPI's tensorflow-cpu wheel. The package's own install script downloads both from a host that CI cannot reach.
#
#   bash tools/build-tfjs-node.sh FOLDER
#   NODE_PATH=FOLDER/node_modules npx tensorcheck doctor
#
# For Linux on x64. It needs g++, unzip, pip and Node's headers. A second run reuses what the first one built.
set -euo pipefail

TENSORFLOW=2.18.1
repository="$(cd "$(dirname "$0")/.." && pwd)"
tfjs="$(node -p "require('$repository/node_modules/@tensorflow/tfjs-core/package.json').version")"
mkdir -p "${1:?Give the folder to build in.}"
cd "$1"

package=node_modules/@tensorflow/tfjs-node-gpu
stamp="built-$tfjs-$TENSORFLOW"

if [ ! -e "$stamp" ]; then
  rm -rf node_modules tensorflow wheel built-*
  echo '{ "private": true }' >package.json
  npm install --ignore-scripts --no-audit --no-fund --loglevel=error "@tensorflow/tfjs-node-gpu@$tfjs"

  # Only the wheel's C libraries and headers are used, so the version of Python here does not matter.
  python3 -m pip download --quiet --disable-pip-version-check --no-deps --only-binary=:all: --dest wheel \
    --python-version 3.11 --platform manylinux2014_x86_64 "tensorflow-cpu==$TENSORFLOW"
  unzip -q wheel/*.whl 'tensorflow/libtensorflow_*' 'tensorflow/include/tensorflow/c/*' \
    'tensorflow/include/tensorflow/core/platform/*' 'tensorflow/include/tsl/*' 'tensorflow/include/xla/tsl/c/*'
  rm -r wheel

  mkdir -p "$package/lib/napi-v8"
  g++ -std=c++17 -O1 -fPIC -shared -w -DNAPI_VERSION=8 -DNODE_GYP_MODULE_NAME=tfjs_binding \
    -I tensorflow/include -I "$(node -p 'path.join(fs.realpathSync(process.execPath), "../../include/node")')" \
    "$package/binding/tfjs_backend.cc" "$package/binding/tfjs_binding.cc" \
    -L tensorflow -l:libtensorflow_cc.so.2 -l:libtensorflow_framework.so.2 -Wl,-rpath,"$PWD/tensorflow" \
    -o "$package/lib/napi-v8/tfjs_binding.node"
  touch "$stamp"
fi

# Tensors of two copies of TensorFlow.js do not mix, so the package must see the copies that the repository has.
for shared in "$repository"/node_modules/@tensorflow/*; do
  link="node_modules/@tensorflow/$(basename "$shared")"
  [ "$link" = "$package" ] || { rm -rf "$link" && ln -s "$shared" "$link"; }
done
