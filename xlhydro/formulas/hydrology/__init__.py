"""Rain, runoff and ponds."""
