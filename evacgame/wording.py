"""Times and counts, as every screen and page writes them."""

CAVEAT = "evacgame is a tool for teaching and research. It certifies no building."


def clock(seconds: float) -> str:
    whole = int(seconds + 1e-6)
    return f"{whole // 60}:{whole % 60:02}"


def counted(count: float, one: str = "person", many: str = "people") -> str:
    return f"{count:,.0f} {one if count == 1 else many}"


def listed(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def time_step(span: float, labels: int = 8) -> int:
    """The seconds between labels on an axis of time."""
    steps = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 14400, 43200)
    return next((step for step in steps if span / step <= labels), steps[-1])
