def necir_premium() -> None:
    """To be written."""
