"""Small URDFs, each written to show one thing that real files do."""

from jl_yarp_module.config import parse_config

LIMIT = '<limit lower="-1.5" upper="1.5" effort="20" velocity="4"/>'


def link(name, mass=0.8, moments=(0.012, 0.011, 0.004), centre="0.01 0 -0.12"):
    xx, yy, zz = moments
    inertia = f'<inertia ixx="{xx}" iyy="{yy}" izz="{zz}" ixy="0" ixz="0" iyz="0"/>'
    return f'<link name="{name}"><inertial><origin xyz="{centre}"/><mass value="{mass}"/>{inertia}</inertial></link>'


def joint(name, parent, child, extra=LIMIT, kind="revolute", xyz="0 0 0", rpy="0 0 0", axis="0 1 0"):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>{extra}</joint>'
    )


def robot(*elements):
    return "\n".join(['<?xml version="1.0"?>', '<robot name="small">', *elements, "</robot>"])


def pendulum(extra=LIMIT, *more, name="hinge"):
    return robot(link("stand"), link("rod"), joint(name, "stand", "rod", extra), *more)


def configure(folder, urdf, joints=("hinge",), **keys):
    """A configuration for the text `urdf`. `joints` holds names, or settings by name."""
    path = folder / f"model-{len(list(folder.iterdir()))}.urdf"
    path.write_bytes(urdf if isinstance(urdf, bytes) else urdf.encode())
    settings = {name: {"part": "arm"} | (joints[name] if isinstance(joints, dict) else {}) for name in joints}
    return parse_config({"robot": "small", "model": str(path), "joints": settings, **keys}, folder=folder)
