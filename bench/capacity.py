"""Holds the formulas of docs/capacity.md to three tasks. The first two give the rates."""

import argparse
from pathlib import Path

from stack import SIZE, empty_stack

WIDTH, BLOCKS, RANK, COLUMNS = 384, 12, 64, 5000


def version_bytes(tasks: int, classes: int, new: int) -> int:
    snapshot = 4 * COLUMNS**2 + 8 * COLUMNS * classes
    answering = 8 * COLUMNS * classes + 8 * WIDTH * classes + 8 * WIDTH**2
    task = 8 * BLOCKS * RANK * WIDTH + 8 * WIDTH * new * tasks + 8 * WIDTH**2
    return snapshot + answering + task


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run capacity", description=__doc__)
    parser.add_argument("dataset", type=Path, help="with 14 or more classes in train/")
    source = parser.parse_args().dataset.resolve() / "train"
    labels = sorted(folder.name for folder in source.glob("*/"))
    with empty_stack() as stack:
        objects, known, stored = stack.home / "objects/accrete/artifacts", 0, 0
        for number, (new, epochs) in enumerate(((2, 2), (4, 1), (8, 2)), start=1):
            classes = labels[known : known + new]
            known += new
            flags = ("--classes", ",".join(classes), "--image-size", SIZE, "--epochs", epochs)
            (version,) = stack.run("learn", "m", source, *flags)
            steps = stack.steps(version["rollout"])
            images = sum(len(list((source / label).iterdir())) for label in classes)
            before, stored = stored, sum(file.stat().st_size for file in objects.iterdir())
            print(f"Task {number}: {images} images, {epochs} epochs")
            print(
                f"  stored {(stored - before) / 1e6:.2f} MB; "
                f"the formula gives {version_bytes(number, known, new) / 1e6:.2f}"
            )
            if number == 2:
                trains, passes = epochs * images / steps["train"], 2 * images / steps["extract"]
                rest = sum(steps.values()) - steps["train"] - steps["extract"]
                print(f"  {trains:.1f} trained and {passes:.1f} passes a second; {rest:.1f} s else")
            elif number == 3:
                expected = epochs * images / trains + number * images / passes + rest
                print(f"  took {sum(steps.values()):.0f} s; the formula gives {expected:.0f}")


if __name__ == "__main__":
    main()
