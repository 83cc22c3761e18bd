"""Draw ../survival.png, the picture in survival.md."""

from pathlib import Path

import matplotlib.pyplot as plt

import rankselect as rs

if __name__ == "__main__":
    here = Path(__file__).parent
    _, ax = plt.subplots(figsize=(8, 4), layout="constrained")
    rs.survival(here / "makespans.csv", event="finished", deadline=650).plot(ax)
    plt.savefig(here.parent / "survival.png", dpi=100)
