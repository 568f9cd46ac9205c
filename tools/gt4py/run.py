"""Runs GTScript stencils for check.ts. It reads one JSON job from stdin, and prints a result for each stencil."""

import importlib.util
import json
import multiprocessing
import os
import sys
import tempfile
import warnings

HEAD = """
import numpy as np
from gt4py.cartesian.gtscript import *
from gt4py.cartesian.gtscript import GlobalTable

def definition(
    a: Field[np.float64], b: Field[np.float64], x: Field[np.float64], y: Field[np.float64],
    plane: Field[IJ, np.float64], column: Field[K, np.float64], vec: Field[IJK, (np.float64, (3,))],
    lut: GlobalTable[(np.float64, (3,))], n: Field[np.int32], inward: Field[K, np.int32],
    *, p: np.float64, top: np.int32,
):
"""


def definition_of(number, lines):
    """gt4py reads a function's source, so it must be in a file."""
    path = os.path.join(folder, f"stencil{number}.py")
    with open(path, "w") as file:
        file.write(HEAD + "".join(f"    {line}\n" for line in lines))
    spec = importlib.util.spec_from_file_location(f"stencil{number}", path)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.definition


def run(numbered):
    number, stencil = numbered
    arrays = {name: np.array(each["data"], each["dtype"]).reshape(each["shape"]) for name, each in job["fields"].items()}
    origin = {name: tuple(each["origin"]) for name, each in job["fields"].items()}
    parameters = {"p": np.float64(job["parameters"]["p"]), "top": np.int32(job["parameters"]["top"])}
    try:
        built = gtscript.stencil(stencil["backend"], definition_of(number, stencil["lines"]), format_source=False)
        built(**arrays, **parameters, origin=origin, domain=tuple(job["domain"]))
    except Exception as error:
        return {"refusal": f"{type(error).__name__}: {error}"}
    return {name: [value if np.isfinite(value) else None for value in arrays[name].ravel().tolist()] for name in "xy"}


with tempfile.TemporaryDirectory() as folder:
    os.environ["GT_CACHE_ROOT"] = folder
    warnings.simplefilter("ignore")
    import numpy as np
    from gt4py.cartesian import gtscript

    job = json.load(sys.stdin)
    with multiprocessing.get_context("fork").Pool(job["processes"]) as pool:
        json.dump(pool.map(run, enumerate(job["stencils"])), sys.stdout)
