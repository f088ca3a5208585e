import numpy as np

from xlhydro.hydraulics.channels.backwater import PrismaticReach, backwater_profile
from xlhydro.hydraulics.channels.sections import Box, Circle
from xlhydro.hydraulics.drainage.culvert_inlets import CULVERT_INLETS
from xlhydro.hydraulics.drainage.culverts import Culvert


def misses(count):
    """Headwater over that of an exact profile with the whole entrance loss, less 1, for part-full barrels.

    Also the same over the least that any greater depth inside the inlet needs, and whether the two differ.
    """
    rng, inlets = np.random.default_rng(1), [it for it in CULVERT_INLETS if it.shape in ("circle", "box")]
    for index in range(count):
        inlet, rise = inlets[index % len(inlets)], np.float64(rng.uniform(0.5, 3))
        section = Circle(rise) if inlet.shape == "circle" else Box(rise * rng.uniform(0.8, 2), rise)
        length, slope, n = rng.uniform(10, 80), rng.choice([0, rng.uniform(-0.005, 0.01)]), rng.choice([0.012, 0.024])
        barrel = Culvert(section, length, slope, n, inlet, rng.choice([0, rng.uniform(0, 0.9) * rise]))
        flow = rng.uniform(0.05, 5) / barrel.intensity(1.0)
        state = barrel.headwaters(flow)
        control = max(barrel.tailwater, state.water.critical)
        profile = backwater_profile(PrismaticReach(flow, n, slope, section), control, length, steps=1)
        if not profile.stop and profile.distance[-1] < 0:
            depths = np.linspace(profile.depth[-1], rise, 200)
            needs = depths + (1 + inlet.ke) * barrel.velocity_head(flow, depths)
            yield (
                state.governing / max(needs[0], state.inlet) - 1,
                state.governing / max(needs.min(), state.inlet) - 1,
                needs.argmin() > 0 and barrel.tailwater > 0,
            )


def test_part_full_headwater_is_that_of_an_exact_profile():
    with np.errstate(all="ignore"):
        errors, over_least, chokes = np.array(list(misses(700))).T
    assert len(errors) > 380
    assert abs(errors[chokes == 0]).max() < 0.001
    # Close to critical depth a higher tailwater would need less headwater, and that dip is levelled.
    assert over_least.min() > -0.001 and abs(errors).max() < 0.03
