"""An order book: jobs that are all known, and an order of them for each machine."""
