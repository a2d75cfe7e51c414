"""How time and memory go as files, tasks, predictions and load grow, under a capped heap."""

import argparse
import csv
import io
import json
import os
import random
import signal
import subprocess
import tarfile
import time
from collections.abc import Iterable
from pathlib import Path

from PIL import Image

import overload
from stack import SIZE, Api, Stack, empty_stack
from timing import ROOT

HEAP = "-Xmx384m"
TINY = ("--backbone", ROOT / "learner/src/test/resources/parity/vit", "--image-size", 12)
PREDICT = "/models/m/versions/live/predictions"


def noise(seed: str) -> bytes:
    file = io.BytesIO()
    Image.frombytes("RGB", (16, 16), random.Random(seed).randbytes(768)).save(file, "PNG")
    return file.getvalue()


def tar(files: Iterable[tuple[str, bytes]]) -> bytes:
    whole = io.BytesIO()
    with tarfile.open(fileobj=whole, mode="w") as archive:
        for name, content in files:
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return whole.getvalue()


def task(stack: Stack, name: str, count: int) -> Path:
    folder = stack.home / "tasks" / name
    for number in range(count):
        file = folder / f"{name}-{number % 2}" / f"{number}.png"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(noise(f"{name} {number}"))
    return folder


def history(stack: Stack, rollout: str) -> str:
    address = stack.setting("ACCRETE_TEMPORAL_ADDRESS")
    described = subprocess.run(
        [str(stack.process("temporal") / "exe"), "workflow", "describe", "--address", address]
        + ["--workflow-id", f"rollout-{rollout}", "--output", "json"],
        env=os.environ | {"TEMPORAL_VERSION_CHECK_DISABLED": "1"},
        stdout=subprocess.PIPE,
        check=True,
    )
    info = json.loads(described.stdout)["workflowExecutionInfo"]
    return f"{info['historyLength']} events and {int(info['historySizeBytes']) / 1000:.0f} kB"


def files(stack: Stack) -> None:
    recipe = (*TINY, "--projection-width", 256, "--rank", 4, "--epochs", 1)
    times = []
    for name, count in (("warm-up", 5_000), ("small", 5_000), ("large", 50_000)):
        folder, start = task(stack, name, count), time.perf_counter()
        (version,) = stack.run("learn", name, folder, *recipe)
        times.append(time.perf_counter() - start)
        print(
            f"  {name}, {count} files: {times[-1]:.0f} s; "
            f"peaks of {stack.megabytes('worker'):.0f} MB in the worker and "
            f"{stack.megabytes('server'):.0f} MB in the server; "
            f"a history of {history(stack, version['rollout'])}"
        )
    print(f"  ten times the files took {times[2] / times[1]:.1f} times as long")


def tasks(stack: Stack) -> None:
    recipe = (*TINY, "--projection-width", 2000, "--rank", 4, "--epochs", 2)
    for number in range(1, 31):
        stack.run("learn", "m", task(stack, f"t{number}", 8), *recipe)
        if number % 5 == 0:
            print(f"  after {number} tasks: {stack.megabytes('worker', 'VmRSS'):.0f} MB resident")


def predictions(stack: Stack) -> None:
    for name in "abc":
        stack.run("learn", "m", task(stack, name, 8), *TINY, "--projection-width", 256)
    api = stack.connect()
    for request in range(1, 2_001):
        batch = tar((f"{i}.png", noise(f"{request} {i}")) for i in range(50))
        answers = api.call("POST", PREDICT, batch, "x-tar")["predictions"]
        if sum("id" in answer for answer in answers) != 50:
            raise RuntimeError(f"not all were answered: {answers}")
        if request % 400 == 0:
            print(f"  after {50 * request}: {stack.megabytes('server', 'VmRSS'):.0f} MB resident")


def job(stack: Stack) -> None:
    """Labels a prefix of 50,000 images, and kills the worker half-way."""
    stack.run("learn", "m", task(stack, "a", 8), *TINY, "--projection-width", 256)
    images, api = 50_000, stack.connect()
    # The local store keeps an object as a file, which is far quicker to write than to upload.
    task(stack, "inbox", images).rename(stack.home / "objects/accrete/inbox")
    start = time.perf_counter()
    (state,) = stack.run("predict", "m", "s3://accrete/inbox", "--detach")
    marks = list(range(5_000, images + 1, 5_000))
    while marks and state["state"] != "failed":
        time.sleep(0.2)
        state = api.call("GET", f"/jobs/{state['id']}")
        if state["answered"] >= marks[0]:
            resident = stack.megabytes("worker", "VmRSS")
            print(f"  after {marks[0]}: the worker has {resident:.0f} MB resident", flush=True)
            if marks.pop(0) == images // 2:
                os.kill(int(stack.process("worker").name), signal.SIGKILL)
    (ended,) = stack.run("jobs", "follow", state["id"])
    seconds = time.perf_counter() - start
    (report,) = stack.run("verify", "m")
    api.connection.request(
        "GET",
        f"/api/v1/jobs/{state['id']}/results",
        headers={"Authorization": f"Bearer {api.token}"},
    )
    rows = list(csv.DictReader(io.TextIOWrapper(api.connection.getresponse(), "utf-8")))
    counts = ended["answered"], report["predictions"], len({row["prediction"] for row in rows})
    if set(counts) != {images}:
        raise RuntimeError(f"answered, on record and in the CSV: {counts}")
    print(f"  {seconds:.0f} s; each of {images} is on record and in the CSV once")
    print(f"  the server's peak is {stack.megabytes('server'):.0f} MB")


def timed(api: Api, route: str, body: bytes, kind: str) -> tuple[int, float, str]:
    own, start = api.another(), time.perf_counter()
    try:
        status, answer = own.send("POST", route, body, kind)
    finally:
        own.connection.close()
    said = answer.get("detail") or answer.get("predictions", [{}])[0].get("error", "")
    return status, time.perf_counter() - start, said


def load(stack: Stack) -> None:
    """On the real backbone, so that the server is the slow side and not this program."""
    stack.run("learn", "m", task(stack, "a", 8), "--image-size", SIZE, "--epochs", 1)
    overload.measure(stack, PREDICT, noise("load"))


def limits(stack: Stack) -> None:
    stack.run("learn", "m", task(stack, "a", 8), *TINY, "--projection-width", 256)
    api, small, bomb = stack.connect(), noise("small"), io.BytesIO()
    Image.new("1", (20_000, 20_000)).save(bomb, "PNG")
    learn = "/models/n/rollouts"
    cases = {
        "400 megapixels": (PREDICT, [("a.png", bomb.getvalue())]),
        "an image of 65 MiB": (PREDICT, [("a.png", bytes(65 << 20))]),
        "1,001 images": (PREDICT, [(f"{i}.png", small) for i in range(1001)]),
        "10,001 classes": (learn, [(f"train/{i}/a.png", small) for i in range(10_001)]),
        "a long class": (learn, [(f"train/{'x' * 256}/a.png", small)]),
        "a long name": (learn, [(f"train/a/{'x' * 100_000}.png", small)]),
    }
    for name, (route, entries) in cases.items():
        status, seconds, said = timed(api, route, tar(entries), "x-tar")
        print(f"  {name}: {status} in {seconds:.2f} s: {said[-110:]}")
    print(f"  a small image then gets {timed(api, PREDICT, small, 'octet-stream')[0]}")


def main() -> None:
    parts = {part.__name__: part for part in (files, tasks, predictions, job, load, limits)}
    parser = argparse.ArgumentParser(prog="bench/run growth", description=__doc__)
    parser.add_argument("--only", choices=parts, action="append", help="may be repeated")
    for name in parser.parse_args().only or parts:
        print(f"{name}, with {HEAP}", flush=True)
        with empty_stack(HEAP) as stack:
            parts[name](stack)


if __name__ == "__main__":
    main()
