"""What was proved about a result."""

from ._record import Record


class Certificate(Record):
    """What `freeknot certify --json` prints, with the keys also as attributes. Bounds are decimal strings."""

    verdict: str
    """One of proved, refuted and undecided."""
    reason: str
    """What was shown, or why nothing was."""

    def __repr__(self) -> str:
        local = f"{self.verdict}: {self.reason}." + (f"\n{self['accuracy']}" if "accuracy" in self else "")
        return f"global: {self['global']['reason']}\n{local}" if "global" in self else local
