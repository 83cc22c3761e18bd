"""`frontier`: the trade-off between several outputs."""
