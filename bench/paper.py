"""Repeats the paper's runs on CIFAR-100: 20 tasks of 5 classes, in the order of seed 1993.

  1  default on facebook/dinov2-small at 112 px, through the service
  2  simplecil, acil and ds-al on the paper's weights, which share one pass
  3  default:max-adapters=1 on the paper's weights
  4  nofa-bc and default on the paper's weights, on a cut
  5  sema and l2p with their authors' settings, and simplecil, on the same

Each step takes hours on a CPU. If you stop it, the same command goes on where it was. Steps 2 to 5
start again if Accrete's learner has changed since.
"""

import argparse
import hashlib
import random
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import paper_service
from stack import Stack

WEIGHTS = "timm/vit_base_patch16_224.augreg_in21k"
SEED, INCREMENT = 1993, 5
FULL = {"train": 500, "test": 100}
CUT = {"train": 30, "test": 20}
# Of CIFAR-100's class names, between spaces. Sorted, they are in the order of its indices.
NAMES = "77827c4c023a75b4a96911073f98319342db3ba589d39f75bec28def799cfea8"
TOLERANCE = 0.5

SEMA, L2P = "sema:epochs=5:batch-size=32:learning-rate=0.005", "l2p:epochs=5:batch-size=16"
# The paper's average and last accuracies on the full set, as means over five seeds.
PUBLISHED = {
    "simplecil": (87.57, 81.26),
    "acil": (89.88, 83.56),
    "ds-al": (90.24, 84.12),
    "nofa-bc": (94.04, 89.21),
    "sema": (90.27, 85.23),
    "l2p": (85.94, 79.93),
}


@dataclass(frozen=True)
class Run:
    """The paper's methods get its recipe and its unnormalised pixels. Ours runs as it ships."""

    methods: str
    on_cut: bool = False

    @property
    def flags(self) -> tuple[object, ...]:
        if self.methods.startswith("default"):
            return "--backbone", WEIGHTS, "--increment", INCREMENT
        return "--recipe", "cifar100"


STEPS = {
    2: [Run("simplecil,acil,ds-al")],
    3: [Run("default:max-adapters=1")],
    4: [Run("nofa-bc", on_cut=True), Run("default", on_cut=True)],
    5: [Run(f"simplecil,{SEMA},{L2P}", on_cut=True)],
}


def classes_of(folder: Path) -> list[str]:
    return sorted(path.name for path in folder.glob("train/[!.]*/"))


def files_of(folder: Path, part: str, label: str) -> list[Path]:
    return sorted((folder / part / label).glob("[!.]*.*"))


def describe(folder: Path) -> tuple[str, bool]:
    """Its size in words, and whether it is the full set."""
    classes = classes_of(folder)
    counts = {part: [len(files_of(folder, part, label)) for label in classes] for part in FULL}
    full = hashlib.sha256(" ".join(classes).encode()).hexdigest() == NAMES and all(
        set(counts[part]) == {size} for part, size in FULL.items()
    )
    size = (
        f"{len(classes)} classes, {sum(counts['train'])} training and "
        f"{sum(counts['test'])} test images"
    )
    return f"{folder}: {size}; {'the' if full else 'NOT the'} full CIFAR-100", full


def tasks_of(folder: Path) -> list[list[str]]:
    classes = classes_of(folder)
    order = [classes[index] for index in np.random.RandomState(SEED).permutation(len(classes))]
    return [order[at : at + INCREMENT] for at in range(0, len(order), INCREMENT)]


def draw_cut(folder: Path, cut: Path) -> Path:
    """The same images each time, so that the cache knows them."""
    shutil.rmtree(cut, ignore_errors=True)
    for part, size in CUT.items():
        for label in classes_of(folder):
            files = files_of(folder, part, label)
            (cut / part / label).mkdir(parents=True)
            for file in random.Random(f"{part} {label}").sample(files, min(size, len(files))):
                shutil.copyfile(file, cut / part / label / file.name)
    return cut


def benchmark(run: Run, folder: Path, work: Path, flags: list[str]) -> bool:
    """Prints the run's figures. It is false if simplecil misses the paper's."""
    description, full = describe(folder)
    pixels = "from 0 to 1, as in the paper" if "--recipe" in run.flags else "normalised"
    print(f"  {description}; pixels {pixels}", flush=True)
    arguments = ("--methods", run.methods, "--order", SEED, "--work", work / "cache")
    (results,) = Stack(work / "home").run("benchmark", folder, *run.flags, *arguments, *flags)
    (tasks,) = results["tasks"]
    stops_early = any(flag.startswith("--tasks") for flag in flags)
    if tasks != tasks_of(folder)[: len(tasks) if stops_early else None]:
        sys.exit("accrete benchmark did not take the classes in NumPy's order, five at a time")
    comparable, close = full and not flags, True
    print(f"  {results['precision']}; {results['leftOut'][0]} test images are copies, and left out")
    print(f"  {'':<30}{'average':>8}{'last':>8}{'minutes to learn':>18}   the paper")
    for name, summary in results["methods"].items():
        method = name.split(":")[0]
        theirs = "nofa-bc" if method == "default" else method
        average, last = PUBLISHED[theirs]
        ours = 100 * summary["last"]
        beside = (
            f"{average:.2f}, {last:.2f} for {theirs}; our last is {ours - last:+.2f}"
            if comparable
            else "not comparable, on other images or settings"
        )
        minutes = summary["cost"]["secondsToLearn"] / 60
        print(f"  {name:<30}{100 * summary['average']:8.2f}{ours:8.2f}{minutes:18.1f}   {beside}")
        if comparable and method == "simplecil" and abs(ours - last) > TOLERANCE:
            print(f"  FAILED: simplecil has nothing to tune, and is over {TOLERANCE} points away")
            close = False
    return close


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="bench/run paper",
        description=__doc__,
        epilog="Flags after -- go to accrete, for a shorter run: -- --tasks 10",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("folder", type=Path, help="CIFAR-100, as train/CLASS/ and test/CLASS/")
    parser.add_argument(
        "--step", type=int, choices=[1, *STEPS], action="append", help="repeatable (default: all)"
    )
    parser.add_argument(
        "--cut", type=Path, help="for steps 4 and 5 (default: 30 and 20 images of each class)"
    )
    parser.add_argument(
        "--work",
        type=Path,
        default=Path.home() / ".cache/accrete-paper",
        help="keeps what is done, which takes gigabytes (default: %(default)s)",
    )
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    given, flags = parser.parse_args(words[:end]), words[end + 1 :]
    folder, work = given.folder.resolve(), given.work.resolve()
    cut = given.cut.resolve() if given.cut else None
    for each in filter(None, (folder, cut)):
        if not classes_of(each) or not (each / "test").is_dir():
            parser.error(f"{each} lacks the folders train/CLASS and test/CLASS")
    work.mkdir(parents=True, exist_ok=True)
    # So that the service is stopped too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    close = True
    for step in sorted(set(given.step or [1, *STEPS])):
        print(f"Step {step}" + (f", with {' '.join(flags)}" if flags else ""), flush=True)
        if step == 1:
            print(f"  {describe(folder)[0]}", flush=True)
            paper_service.measure(folder, tasks_of(folder), work, flags)
        for run in STEPS.get(step, []):
            if run.on_cut and cut is None:
                cut = draw_cut(folder, work / "cut")
            close &= benchmark(run, cut if run.on_cut and cut else folder, work, flags)
    sys.exit(0 if close else 1)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from here.")
    except subprocess.CalledProcessError as error:
        sys.exit(f"accrete {error.cmd[1]} failed. The same command goes on from here.")
