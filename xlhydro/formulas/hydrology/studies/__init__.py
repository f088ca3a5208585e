"""The study behind the detention-pond template."""
