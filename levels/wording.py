"""Counts in words, for the messages of both the importers and the application."""


def format_count(count: float, singular: str = "person", plural: str | None = None) -> str:
    """Return a count with its noun, such as "1 door", "2 doors" or "1,200 people"."""
    plural = plural or ("people" if singular == "person" else f"{singular}s")
    return f"{count:,.0f} {singular if count == 1 else plural}"
