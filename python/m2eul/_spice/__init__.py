"""SPICE kernels. `methods` are what any set of them answers, and `state` is SpiceyPy's set."""
