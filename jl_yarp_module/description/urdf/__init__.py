"""How a URDF's joints, limits and links are read."""
