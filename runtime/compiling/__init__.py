"""`plan compile`: what would be solved, and how."""
