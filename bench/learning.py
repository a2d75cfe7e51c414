"""A second task with default settings, from start to live, here and in another checkout."""

from functools import partial
from pathlib import Path

from stack import SIZE, empty_stack
from timing import ROOT, seconds, show, show_ratio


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
