"""A result as files for spreadsheets and for GIS."""
