"""Running simulators: streams, workers, other programs, journals and progress."""
