"""A MuJoCo model from the configuration's URDF: fixed base, no contacts, no end stops."""

import xml.etree.ElementTree as ET
from collections.abc import Collection, Mapping
from typing import Any

import mujoco
import numpy as np

from ..config import Config
from ..errors import ConfigError
from ..urdf import locate_model


def start_pose(config: Config) -> dict[str, float]:
    """Where every movable joint starts, in SI units."""
    pose = {}
    for name in config.urdf.movable:
        joint = config.urdf.joints[name]
        stated = config.plant.start.get(name, config.posture.get(name))
        usual = min(max(config.robot_profile.home.get(name, 0.0) * joint.unit, joint.low), joint.high)
        pose[name] = usual if stated is None else stated * joint.unit
    return pose


def build_model(config: Config, moving: Collection[str], pose: Mapping[str, float], meshes: bool = False) -> Any:
    """Joints that are not `moving` are welded at `pose`. Every link gets a site of its name."""
    try:
        spec = mujoco.MjSpec.from_string(_reduced_urdf(config, meshes))
        spec.compiler.balanceinertia = True
        spec.compiler.discardvisual = not meshes
        if meshes:
            sky = {"type": mujoco.mjtTexture.mjTEXTURE_SKYBOX, "builtin": mujoco.mjtBuiltin.mjBUILTIN_GRADIENT}
            spec.add_texture(name="sky", rgb1=[0.6, 0.7, 0.8], rgb2=[0.2, 0.25, 0.3], width=64, height=64, **sky)
        for body in spec.bodies[1:]:
            body.add_site(name=body.name, group=5)
        for joint in list(spec.joints):
            if joint.name not in moving:
                _weld(spec, joint, pose.get(joint.name, 0.0))
        model = spec.compile()
    except ValueError as error:
        raise ConfigError(f"{config.urdf.path}: MuJoCo cannot load this model: {error}") from None
    model.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_LIMIT) | int(mujoco.mjtDisableBit.mjDSBL_CONTACT)
    model.dof_simplenum[:] = 0  # or a lone joint's inertia is cached, and later changes to it are ignored
    base, gravity = np.zeros(4), np.zeros(3)
    mujoco.mju_euler2Quat(base, np.radians(config.base_rpy), "XYZ")
    mujoco.mju_negQuat(base, base)
    mujoco.mju_rotVecQuat(gravity, model.opt.gravity, base)
    model.opt.gravity = gravity
    return model


def _reduced_urdf(config: Config, meshes: bool) -> str:
    robot = config.urdf.tree()
    robot[:] = [element for element in robot if element.tag in ("link", "joint", "material")]
    for link in robot.findall("link"):
        link[:] = [part for part in link if part.tag == "inertial" or (meshes and _resolve_mesh(config, part))]
    for joint in robot.findall("joint"):
        joint[:] = [part for part in joint if part.tag != "mimic"]
    ET.SubElement(ET.SubElement(robot, "mujoco"), "compiler", strippath="false", discardvisual="false")
    return ET.tostring(robot, encoding="unicode")


def _resolve_mesh(config: Config, part: ET.Element) -> bool:
    """Whether `part` is a visual that MuJoCo can draw. Its mesh gets an absolute path."""
    mesh = part.find("geometry/mesh")
    if part.tag != "visual" or mesh is None:
        return part.tag == "visual"
    try:
        path = locate_model(mesh.attrib["filename"], config.urdf.path.parent)
    except ConfigError:
        return False
    mesh.set("filename", str(path))
    return path.suffix.lower() in (".stl", ".obj")


def _weld(spec: Any, joint: Any, position: float) -> None:
    body, axis = joint.parent, joint.axis / np.linalg.norm(joint.axis)
    if joint.type == mujoco.mjtJoint.mjJNT_SLIDE:
        shift = np.zeros(3)
        mujoco.mju_rotVecQuat(shift, axis * position, body.quat)
        body.pos = body.pos + shift
    else:
        turn, turned = np.zeros(4), np.zeros(4)
        mujoco.mju_axisAngle2Quat(turn, axis, position)
        mujoco.mju_mulQuat(turned, body.quat, turn)
        body.quat = turned
    spec.delete(joint)
