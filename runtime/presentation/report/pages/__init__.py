"""What each kind of page says, and in what order."""
