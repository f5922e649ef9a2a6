"""Joints that are fenced into a few degrees, as the first-run checklist suggests."""

import pytest

from jl_yarp_module.campaign.campaign import Campaign, run_campaign
from tests.robots import icub_model, leg


@pytest.mark.parametrize("model", ["iCubGazeboV2_5", "iCubGenova11"], ids=["ideal", "geared"])
@pytest.mark.parametrize("width", [7, 15])
def test_a_fence_holds_under_rated_pushes_and_does_not_ring(model, width):
    fences = {"r_hip_pitch": {"limits": [-14, -14 + width]}, "r_knee": {"limits": [-60, -60 + width]}}
    outcomes = run_campaign(Campaign(leg(model=icub_model(model), joints=fences)), 8)
    assert [one.case.index for one in outcomes if one.failed] == []
