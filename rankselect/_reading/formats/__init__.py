"""From bytes and Python objects to a `Table`."""
