"""Replays a stream in which a new domain arrives, and times the review of many unknown images."""

import argparse
import random
import time
from functools import partial
from itertools import cycle
from pathlib import Path

from PIL import Image, ImageChops

from stack import SIZE, Api, Stack, empty_stack
from timing import seconds

STEP, KNOWN, REVIEWED = 20, 2_000, 10_000


def alerts(api: Api) -> int:
    time.sleep(1)  # the server checks twice a second
    events = api.call("GET", "/models/m/audit?limit=1000")["items"]
    return sum(event["action"] == "unknowns.rose" for event in events)


def flagged(api: Api, files: list[Path]) -> int:
    route = "/models/m/versions/live/predictions"
    return sum(
        api.call("POST", route, file.read_bytes())["predictions"][0]["unknown"] for file in files
    )


def stream(stack: Stack, dataset: Path, other: Path) -> None:
    classes = sorted(folder.name for folder in dataset.glob("train/*/"))
    for at in range(0, len(classes), 20):
        task = ",".join(classes[at : at + 20])
        flags = ("--classes", task, "--image-size", SIZE, "--epochs", 1)
        stack.run("learn", "m", dataset / "train", *flags)
    known, new = sorted(dataset.glob("test/*/*")), sorted(other.glob("*/*"))
    random.Random(0).shuffle(known)
    random.Random(0).shuffle(new)
    api = stack.connect()
    false_alarms = flagged(api, known[:KNOWN])
    print(f"{KNOWN} known images: {false_alarms} flagged, {alerts(api)} alerts")
    for sent in range(0, 400, STEP):
        fifth = new[sent // 5 : (sent + STEP) // 5]
        flagged(api, known[sent : sent + STEP - len(fifth)] + fifth)
        if alerts(api):
            print(f"With a fifth of them new, the alert came within {sent + STEP} images")
            return
    print("With a fifth of them new, no alert came in 400 images")


def review(stack: Stack, dataset: Path) -> None:
    """The time does not depend on the image size, so that is small."""
    files = sorted(dataset.glob("train/*/*"))
    flags = ("--classes", ",".join(sorted({file.parent.name for file in files})[:2]))
    stack.run("learn", "r", dataset / "train", *flags, "--image-size", 28, "--epochs", 0)
    stack.run("policy", "r", "--keep-doubtful", REVIEWED, "--unknown-rate", "50%")
    api, folder = stack.connect(), stack.home / "arriving"
    folder.mkdir()
    images, number = cycle(files), 0
    for _ in range(REVIEWED // 1_000 + 3):
        batch = [folder / f"{i}.png" for i in range(1_000)]
        for path in batch:
            ImageChops.offset(Image.open(next(images)), number // len(files), 0).save(path)
            number += 1
        stack.run("predict", "r", *batch)
    found = api.call("GET", "/models/r/review")
    waiting = sum(group["size"] for group in found["groups"]) + len(found["ungrouped"])
    took = seconds(partial(stack.run, "review", "r"))
    print(f"accrete review: {took:.1f} s for {waiting} images in {len(found['groups'])} groups")


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench/run notice", description=__doc__)
    parser.add_argument("dataset", type=Path, help=f"with train/, and {KNOWN} images in test/")
    parser.add_argument("other", type=Path, help="class folders of another domain")
    given = parser.parse_args()
    with empty_stack() as stack:
        stream(stack, given.dataset.resolve(), given.other.resolve())
        review(stack, given.dataset.resolve())


if __name__ == "__main__":
    main()
