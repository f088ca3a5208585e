"""Which Pythons the installer takes."""

import sysconfig

import pytest

from xlhydro.setup.environment import is_suitable


@pytest.mark.parametrize(("platform", "taken"), [("win-amd64", True), ("win-arm64", False), ("linux-aarch64", True)])
def test_on_windows_for_arm_it_takes_an_x64_one(monkeypatch, platform, taken):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: platform)
    assert is_suitable() == taken
