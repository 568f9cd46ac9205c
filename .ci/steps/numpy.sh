#!/usr/bin/env bash
# Holds the shape, index and labeled generators to NumPy and xarray.
source .ci/lib.sh

need_packages python3-numpy python3-xarray
npm run test:numpy
