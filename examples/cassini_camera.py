"""Where Cassini's narrow-angle camera points, after the second worked example in NAIF's M2EUL.

python cassini_camera.py                     # with a made-up attitude
python cassini_camera.py TIME KERNEL...      # with real kernels
"""

import sys

import m2eul

if len(sys.argv) > 1:
    kernels = m2eul.Kernels(sys.argv[2:])
    spacecraft_to_j2000 = kernels.pxform("CASSINI_SC_COORD", "J2000", kernels.utc2et(sys.argv[1]))
else:
    spacecraft_to_j2000 = m2eul.eul2m(10, 40, 50, 3, 1, 3, degrees=True)

# From the camera's coordinates to the spacecraft's, and on to J2000.
alignment = m2eul.eul2m(-90.009796, -0.033, 89.9148, 1, 2, 3, degrees=True)
camera_to_j2000 = m2eul.mxm(spacecraft_to_j2000, alignment)

# A pointing is that of the matrix from J2000 to the instrument: the transpose. NAIF factors the
# product as it stands, so its "ra" and "twist" are not the camera's.
boresight = m2eul.m2pointing(camera_to_j2000.T, degrees=True)
naif = m2eul.m2pointing(camera_to_j2000, degrees=True)

for label, (ra, dec, twist) in (("The camera looks at", boresight), ("NAIF's figures are", naif)):
    print(f"{label} ra {ra:.9f}, dec {dec:.9f}, twist {twist:.9f} degrees")
