"""Judges the cases that check-numpy.ts writes to standard input. Each function takes one case and raises if it is wrong."""

import json
import sys

import numpy as np
import xarray as xr
from numpy.testing import assert_array_equal, assert_equal


def numbered(shape):
    return np.arange(np.prod(shape, dtype=int)).reshape(shape)


def broadcasts(base, inputShapes, resultShape, partner):
    assert_equal(np.broadcast(np.empty(base), *map(np.empty, inputShapes)).shape, tuple(resultShape))
    np.broadcast_shapes(base, partner)


def signatures(signature, cores, inputs, outputs, dims):
    def kernel(*_):
        results = tuple(np.zeros([dims.get(name, 3) for name in core]) for core in cores)
        return results if len(results) > 1 else results[0]

    results = np.vectorize(kernel, otypes=[float] * len(cores), signature=signature)(*map(np.empty, inputs))
    assert_equal([list(result.shape) for result in (results if len(cores) > 1 else [results])], outputs)


def products(inputs, outputs, dims):
    assert_equal([list(np.matmul(*map(np.zeros, inputs)).shape)], outputs)


def from_masks(begin, end, strides, begin_mask, end_mask, ellipsis_mask, new_axis_mask, shrink_mask):
    """The index that TensorFlow's documentation gives for the arguments of strided_slice."""
    for at, (start, stop, step) in enumerate(zip(begin, end, strides)):
        bit = 1 << at
        if ellipsis_mask & bit:
            yield ...
        elif new_axis_mask & bit:
            yield None
        elif shrink_mask & bit:
            yield start
        else:
            yield slice(None if begin_mask & bit else start, None if end_mask & bit else stop, step)


def basic_indices(shape, minDims, maxDims, index, stridedSlice):
    def entry(item):
        if isinstance(item, dict):
            return slice(item.get("start"), item.get("stop"), item.get("step"))
        return ... if item == "..." else item

    result = numbered(shape)[tuple(map(entry, index))]
    assert minDims <= result.ndim <= maxDims, result.shape
    other = numbered(shape)[tuple(from_masks(*stridedSlice))]
    assert_equal(other.shape, result.shape)
    assert_array_equal(other, result)


def array_indices(shape, dtype, indices):
    arrays = tuple(np.array(index["data"], dtype).reshape(index["shape"]) for index in indices)
    assert_equal(numbered(shape)[arrays].shape, arrays[0].shape if arrays else ())


def axes(shape, axes):
    assert_equal(np.sum(np.zeros(shape), axis=tuple(axes)).ndim, len(shape) - len(axes))


def views(shape, data, buffer, strides, offset):
    memory = np.array(buffer + [0], np.int32)
    # The constructor, unlike as_strided, refuses a view that leaves its buffer.
    view = np.ndarray(shape, np.int32, memory[: max(1, len(buffer))], 4 * offset, [4 * stride for stride in strides])
    assert_equal(view.ravel().tolist(), data)


def load(text):
    return json.loads(text, object_hook=lambda d: complex(d["re"], d["im"]) if set(d) == {"re", "im"} else d)


def check_coords(loaded, coords):
    assert_equal(set(loaded.coords), {coord["dim"] for coord in coords})
    for coord in coords:
        labels = coord["labels"] if coord["text"] else list(map(float, coord["labels"]))
        got = loaded.coords[coord["dim"]].values.tolist()
        assert_equal(got if coord["text"] else [float(label) + 0.0 for label in got], labels)


def check_values(array, dims, dtype, shape, values):
    assert_equal((array.dims, array.shape), (tuple(dims), tuple(shape)))
    got = array.values.ravel().tolist()
    if dtype.startswith("complex"):
        got = [part for value in got for part in (value.real, value.imag)]
    # NumPy itself takes a list of Python integers for floats when only some are past int64.
    exact = dtype == "bool" or ("int" in dtype and not (dtype == "uint64" and array.dtype == float))
    assert_equal([int(value) for value in got] if dtype == "bool" else got, [(int if exact else float)(value) for value in values])


def data_arrays(json, coords, **variable):
    array = xr.DataArray.from_dict(load(json))
    check_coords(array, coords)
    check_values(array, **variable)


def datasets(json, coords, variables):
    dataset = xr.Dataset.from_dict(load(json))
    check_coords(dataset, coords)
    assert_equal(set(dataset.data_vars), {variable["name"] for variable in variables})
    for variable in variables:
        array = dataset[variable.pop("name")].variable
        if "dims" in array.attrs:
            assert_equal(array.size, 0)
            dims = array.attrs["dims"]
            array = xr.Variable(dims, np.empty([dataset.sizes[dim] for dim in dims]))
        check_values(array, **variable)


def main():
    print(f"NumPy {np.__version__} and xarray, under {sys.executable}")
    failed = False
    for name, cases in json.load(sys.stdin):
        problems = []
        for case in cases:
            try:
                globals()[name](**case)
            except Exception as error:
                problems.append(f"  {json.dumps(case)[:2000]}\n  {error!r}")
        print(f"{name:15}{len(cases) - len(problems):6} of {len(cases)}", *problems[:3], sep="\n")
        failed = failed or bool(problems) or not cases
    sys.exit(failed)


main()
