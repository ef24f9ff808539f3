"""Tables and sentences of finished text, which the terminal and the report both show."""
