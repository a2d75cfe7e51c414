"""Later tasks with default settings, from start to live."""

from functools import partial
from itertools import cycle
from pathlib import Path

from PIL import Image, ImageChops

from stack import SIZE, empty_stack
from timing import ROOT, seconds, show, show_ratio

LARGE = 20_000


def second_task(checkout: Path, source: Path, classes: list[str]) -> float:
    with empty_stack(checkout=checkout) as stack:
        # The first task is small, and takes no --epochs, which the second would inherit.
        stack.run("learn", "m", source, "--classes", ",".join(classes[:2]), "--image-size", SIZE)
        task = ",".join(classes[2:12])
        return seconds(partial(stack.run, "learn", "m", source, "--classes", task))


def measure(source: Path, classes: list[str], other: Path | None, rounds: int) -> None:
    checkouts = [ROOT] if other is None else [ROOT, other]
    times = [[second_task(each, source, classes) for each in checkouts] for _ in range(rounds)]
    ours, theirs = [row[0] for row in times], [row[-1] for row in times]
    print("A second task of ten classes, from start to live")
    show("this checkout", ours, "s")
    if other is not None:
        show(str(other), theirs, "s")
        show_ratio("this checkout against that", theirs, ours)


def large_task(source: Path, classes: list[str]) -> None:
    """Small images keep this short, and make the steps other than the passes weigh more."""
    files = [file for label in classes for file in sorted((source / label).iterdir())]
    with empty_stack() as stack:
        folder = stack.home / "large"
        for number, file in zip(range(LARGE), cycle(files), strict=False):
            (folder / file.parent.name).mkdir(parents=True, exist_ok=True)
            shifted = ImageChops.offset(Image.open(file), number // len(files), 0)
            shifted.save(folder / file.parent.name / f"{number}.png")
        stack.run("learn", "m", source, "--classes", ",".join(classes[:2]), "--image-size", 56)
        whole = seconds(partial(stack.run, "learn", "m", folder))
        steps = stack.steps(stack.connect().call("GET", "/models/m/versions/2")["rollout"])
    print(f"A second task of {LARGE} images at 56 px")
    print("  " + ", ".join(f"{step} {time:.1f} s" for step, time in steps.items()))
    print(f"  {whole:.0f} s from start to live: {whole / steps['extract']:.2f} of its two passes")
