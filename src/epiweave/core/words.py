"""Numbers in sentences."""


def counted(count: float, one: str, many: str | None = None) -> str:
    """As "1 case" or "1,200 cases"."""
    return f"{count:,.0f} {one if round(count) == 1 else many or f'{one}s'}"
