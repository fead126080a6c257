"""The three ways in which a certificate is refused."""


class Refusal(Exception):
    """The message is a clause that names the cause."""


class Unreadable(Refusal):
    """The file is no certificate."""


class OutOfScope(Refusal):
    """The theorem does not cover this plate. Its bounds may well be true."""


class NotProved(Refusal):
    """A hypothesis of the theorem fails."""


def require(holds: object, failure: str, kind: type[Refusal] = NotProved) -> None:
    """Every check goes through here, so that the tests can leave out each in turn."""
    if not holds:
        raise kind(failure)
