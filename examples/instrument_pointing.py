"""Where an instrument points: the first worked example in NAIF's documentation of M2EUL."""

import m2eul

# From inertial coordinates to the instrument's.
r = [
    [0.491273796781358, 0.508726203218642, 0.706999085398824],
    [-0.508726203218642, -0.491273796781358, 0.706999085398824],
    [0.706999085398824, -0.706999085398824, 0.017452406437284],
]
ra, dec, twist = m2eul.m2pointing(r, degrees=True)
print(f"ra {ra:.13f}, dec {dec:.13f}, twist {twist:.13f} degrees")
