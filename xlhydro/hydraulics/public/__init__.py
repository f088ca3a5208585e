"""The public names of each subject, which xlhydro.hydraulics gathers."""
