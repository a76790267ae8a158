"""The first call of each method on two models of 12 states, compilation included."""

import pickle
import sys
import time
from pathlib import Path

import dengue_lab as dl

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))


def rows() -> list[list[str]]:
    from zoo import ZOO, patches

    serotypes = ZOO["two serotypes"]
    cases = [(serotypes.model, serotypes.values, "theta"), (*patches(3), "gamma")]
    found = []
    for name in ("r0", "sensitivity", "equilibria", "bifurcation", "endemic", "analyse"):
        found.append([name])
        for model, values, parameter in cases:
            fresh = pickle.loads(pickle.dumps(model))  # a copy remembers nothing
            arguments = {"endemic": (), "bifurcation": (values, parameter, (0.01, 1))}
            call, began, ending = getattr(dl, name), time.perf_counter(), ""
            try:
                call(fresh, *arguments.get(name, (values,)))
            except dl.ModelError:
                ending = ", to say that it is out of reach"
            found[-1].append(f"{time.perf_counter() - began:.2g} s{ending}")
    return found
