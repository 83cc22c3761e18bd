"""From ranges of factors to a checked best design."""
