"""The whole calculations behind the pipeline templates."""
