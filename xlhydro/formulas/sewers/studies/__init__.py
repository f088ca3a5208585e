"""The whole calculations behind the sewer templates."""
