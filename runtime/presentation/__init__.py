"""Everything that prints or draws: the terminal, files for other programs, and the report."""
