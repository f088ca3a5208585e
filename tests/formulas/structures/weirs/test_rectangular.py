"""A rectangular weir's site gives what its arguments leave out."""

import pytest
from fluids.open_flow import Q_weir_rectangular_full_Kindsvater_Carter as full_width_flow

from tests.support.calls import number, warnings


@pytest.mark.parametrize(("head", "crest_height"), [(0.1, 1), (0.3, 0.4), (0.3, 0.2)])
def test_a_low_crest_passes_more(head, crest_height):
    site = 2, None, None, None, crest_height
    flow = number("RECT_WEIR_Q", head, *site)
    assert flow == pytest.approx(full_width_flow(head, crest_height, 2), rel=2e-3)  # fluids rounds the constants.
    assert number("RECT_WEIR_H", flow, *site) == pytest.approx(head)
    assert warnings("RECT_WEIR_Q", head, *site) == "OK"


@pytest.mark.parametrize(("contractions", "channel", "effective"), [(None, 3, 0.94), (None, 1, 1), (0, 3, 1)])
def test_a_notch_in_a_wider_channel_is_contracted(contractions, channel, effective):
    site = 1, 0.62, contractions, None, None, channel
    flow = 2 / 3 * 0.62 * effective * (2 * 9.80665) ** 0.5 * 0.3**1.5
    assert number("RECT_WEIR_Q", 0.3, *site) == pytest.approx(flow)
    assert number("RECT_WEIR_H", flow, *site) == pytest.approx(0.3)
