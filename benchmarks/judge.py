"""scikit-rf's view of a Touchstone file, and of ngspice's S for its model. Usage: judge.py DATA MODEL RISE"""
import json
import sys

import numpy as np

# Debian's scikit-rf is older than its NumPy.
np.complex, np.float, np.int = complex, float, int
import skrf

data, model = (skrf.Network(name) for name in sys.argv[1:3])
rise = float(sys.argv[3])
edge = data.s11
edge.s = edge.s * np.exp(-2 * (np.pi * edge.f * rise / 2.5631) ** 2)[:, None, None]
times, step = edge.step_response(window="boxcar", pad=40 * len(edge.f))
print(json.dumps({
    "times": times.tolist(),
    "impedance": (50 * (1 + step.real) / (1 - step.real)).tolist(),
    "error": float(np.abs(model.s - data.s[1:]).max()),
    "passive": bool(model.is_passive(tol=1e-7)),
}))
