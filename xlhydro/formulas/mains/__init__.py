"""Gravity and pumped mains: their steady flow, least-cost design, surge and quantities."""
