"""From a `Table` to each design's samples."""
