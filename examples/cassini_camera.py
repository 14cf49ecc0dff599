"""Where Cassini's narrow-angle camera points: the second worked example in NAIF's M2EUL.

NAIF reads the spacecraft's attitude from a kernel. Here it is made up; with SpiceyPy and that
kernel it would be `pxform("CASSINI_SC_COORD", "J2000", et)` at each time.
"""

import m2eul

alignment = m2eul.eul2m(-90.009796, -0.033, 89.9148, 1, 2, 3, degrees=True)
spacecraft_to_j2000 = m2eul.eul2m([10, 20, 30], 40, 50, 3, 1, 3, degrees=True)

pointing = m2eul.m2pointing(spacecraft_to_j2000 @ alignment, degrees=True)
for ra, dec, twist in zip(*pointing, strict=True):
    print(f"ra {ra:.9f}, dec {dec:.9f}, twist {twist:.9f} degrees")
