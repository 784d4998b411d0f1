def reduced_bias_cte() -> None:
    """To be written."""
