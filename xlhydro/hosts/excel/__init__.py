"""Excel for Windows: an add-in generated from the catalogue, which reaches Python through xlwings."""

# Saved workbooks link to the add-in by this name, so it can never change.
ADDIN_FILE = "xlhydro.xlam"
PROPERTIES_PART = "docProps/core.xml"
