"""Links that physics engines accept. Real models have zero and slightly negative inertias, and massless links."""

from dataclasses import replace

import numpy as np

from ...description.urdf.elements import UrdfLink
from ...description.urdf.model import Urdf


def physical_links(urdf: Urdf, least_mass: float, least_moment: float) -> dict[str, UrdfLink]:
    """Every link. One that has mass, or hangs on a movable joint, is raised to these floors if it is below them."""
    moved = {urdf.joints[name].child for name in urdf.movable}
    return {
        name: _raised(link, least_mass, least_moment) if link.has_inertia or name in moved else link
        for name, link in urdf.links.items()
    }


def padding(link: UrdfLink) -> float:
    """Added about every axis, this moment makes the link a possible body, with room for rounding."""
    return 2 * link.excess_moment


def padded(link: UrdfLink) -> UrdfLink:
    return replace(link, inertia=(*(moment + padding(link) for moment in link.moments), *link.inertia[3:]))


def _raised(link: UrdfLink, least_mass: float, least_moment: float) -> UrdfLink:
    moments, axes = np.linalg.eigh(link.tensor)
    if moments.min() < least_moment:
        # Adding the same to each keeps the triangle inequality of a rod or a point.
        tensor = axes @ np.diag(np.maximum(moments, 0) + least_moment) @ axes.T
        link = replace(link, inertia=tuple(tensor[(0, 1, 2, 0, 0, 1), (0, 1, 2, 1, 2, 2)].tolist()))
    return replace(link, mass=max(link.mass, least_mass))
