"""SPICE kernels. `methods` are what any set answers: our own `kernels`, or SpiceyPy's `state`."""
