"""Results for the terminal and for other programs. The report draws on the same tables and sentences."""
