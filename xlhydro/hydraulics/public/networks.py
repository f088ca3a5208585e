"""Pipe networks."""

from xlhydro.hydraulics.networks.pipe_network import NetworkLink, NetworkNode, NetworkState, solve_pipe_network

__all__ = ["NetworkLink", "NetworkNode", "NetworkState", "solve_pipe_network"]
