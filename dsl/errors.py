"""The one error that bad input raises."""


class InputError(Exception):
    """Bad input. Each of `problems` names a place, a value and the way out."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
