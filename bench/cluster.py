"""Runs two servers and three workers against outside servers, and fails unless they act as one."""

import argparse
import json
import random
import re
import signal
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import dataclass
from http.client import HTTPSConnection
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from PIL import Image, ImageDraw

from cluster_files import compose, kubernetes
from cluster_processes import Cluster, Process, require, wait_for
from cluster_teams import check_json_logs, check_teams
from timing import ROOT

BACKBONE = ROOT / "learner/src/test/resources/parity/vit"
RECIPE = ("--image-size", 12, "--projection-width", 64, "--rank", 4, "--epochs", 8)
TRAINING_IMAGES, EVALUATION_IMAGES = 2400, 1200
PROMOTIONS = 20


@dataclass(frozen=True)
class Server:
    cluster: Cluster
    address: str

    def call(self, route: str, body: bytes | dict[str, object] | None = None) -> Any:
        headers = {
            "Authorization": f"Bearer {self.cluster.token}",
            "Content-Type": "image/png" if isinstance(body, bytes) else "application/json",
        }
        content = json.dumps(body).encode() if isinstance(body, dict) else body
        connection = HTTPSConnection(self.address, timeout=60, context=self.cluster.tls)
        try:
            connection.request("POST" if body else "GET", f"/api/v1{route}", content, headers)
            response = connection.getresponse()
            answer = json.load(response)
        finally:
            connection.close()
        require(response.status == 200, f"{route}: {answer}")
        return answer

    def submit(self, model: str, task: Path, *flags: object) -> str:
        arguments = ("learn", model, *sources(task), *flags, "--detach", "--json")
        done = self.cluster.command(self.address, self.cluster.token, *arguments)
        require(done.returncode == 0, done.stderr)
        return str(json.loads(done.stdout)["id"])

    def rollout(self, rollout: str) -> Any:
        return self.call(f"/rollouts/{rollout}")

    def result(self, rollout: str) -> tuple[str, Any]:
        """Waits for the version. Its manifest's digest covers those of all its artifacts."""
        wait_for(f"rollout {rollout}", lambda: self.rollout(rollout)["done"])
        ended = self.rollout(rollout)
        require(ended["error"] is None, f"rollout {rollout} ended with {ended['error']}")
        version = f"/models/{ended['model']}/versions/{ended['version']}"
        return self.call(version)["manifest"], self.call(f"{version}/evaluation")


def sources(task: Path) -> tuple[object, ...]:
    return (task / "train", "--eval", task / "eval", "--backbone", BACKBONE, *RECIPE)


def draw(task: Path, classes: list[str], training: int, evaluation: int) -> Path:
    """Patches whose colours overlap, so that wrong features would change the counts."""
    chance = random.Random(task.name)
    for part, images in (("train", training), ("eval", evaluation)):
        for number in range(images):
            channel = number % len(classes)
            picture = Image.frombytes("RGB", (16, 16), chance.randbytes(16 * 16 * 3))
            colour = tuple(chance.randrange(180) + 75 * (at == channel) for at in range(3))
            left, top = chance.randrange(5), chance.randrange(5)
            ImageDraw.Draw(picture).rectangle((left, top, left + 11, top + 11), colour)
            folder = task / part / classes[channel]
            folder.mkdir(parents=True, exist_ok=True)
            picture.save(folder / f"{number}.png")
    return task


def begun(worker: Process, step: str, rollout: str) -> list[str]:
    """The attempts at the steps that match, by that worker's log."""
    return re.findall(f"Step ({step}) of rollout {rollout} begins", worker.log)


def kill_in_training(server: Server, task: Path, workers: list[Process]) -> tuple[str, Any]:
    rollout = server.submit("killed", task)
    wait_for("the first epoch", lambda: server.rollout(rollout)["losses"], pause=0.05)
    (victim,) = (worker for worker in workers if begun(worker, "train", rollout))
    victim.child.kill()
    killed, epochs = time.monotonic(), len(server.rollout(rollout)["losses"])
    workers.remove(victim)
    wait_for(
        "another worker to train",
        lambda: any(begun(worker, "train", rollout) for worker in workers),
        pause=0.1,
    )
    taken = time.monotonic() - killed
    result = server.result(rollout)
    print(f"{victim.name} was killed after epoch {epochs}; another took over in {taken:.1f} s")
    return result


def learn_in_shards(
    server: Server, model: str, task: Path, workers: list[Process]
) -> tuple[str, Any]:
    rollout = server.submit(model, task)
    result = server.result(rollout)
    for step in ("extract", "evaluate"):
        taken = {worker.name: len(begun(worker, rf"{step} \d+/\d+", rollout)) for worker in workers}
        print(f"Shards of {step}, by worker: {taken}")
        require(sum(taken.values()) > 1, f"{step} was not cut into shards")
        busy = sum(shards > 0 for shards in taken.values())
        require(busy >= min(2, len(workers)), f"one worker took every shard of {step}")
    return result


def time_promotions(first: Server, second: Server, model: str, image: bytes) -> None:
    """From sending a promotion to one server until the other has answered with that version."""
    route = f"/models/{model}/versions/live/predictions"
    require(second.call(route, image)["version"] == 1, "version 1 is not live")
    times, stale = [], 0
    for turn in range(PROMOTIONS):
        version, start = 2 - turn % 2, time.perf_counter()
        first.call(f"/models/{model}/promote", {"version": version})
        while second.call(route, image)["version"] != version and time.perf_counter() < start + 1:
            stale += 1
        times.append(1000 * (time.perf_counter() - start))
    print(
        f"The other server answered with a promoted version in {times[0]:.0f} ms the first time;"
        f" median {statistics.median(times):.0f} ms, worst {max(times):.0f} ms of {PROMOTIONS};"
        f" {stale} answers from the old version"
    )
    require(max(times) < 1000, "a promotion took over a second to reach the other server")


def check(cluster: Cluster) -> None:
    task = draw(cluster.folder / "large", ["r", "g", "b"], TRAINING_IMAGES, EVALUATION_IMAGES)
    first = Server(cluster, cluster.server("server-1", compose("server"), {}))
    second = Server(cluster, cluster.server("server-2", kubernetes("server"), cluster.web_identity))
    general = cluster.worker("general", kubernetes("general-worker"))
    workers = [cluster.worker(f"accelerator-{n}", kubernetes("gpu-worker")) for n in (1, 2)]

    killed = kill_in_training(first, task, workers)
    alone = learn_in_shards(second, "alone", task, workers)

    general.stop()
    workers.append(cluster.worker("accelerator-3", kubernetes("gpu-worker")))
    workers.append(cluster.worker("both", compose("worker")))
    together = learn_in_shards(first, "together", task, workers)

    for name, (digest, counts) in (("killed", killed), ("one", alone), ("three", together)):
        print(f"{name:<7}manifest {digest}, {counts['correct']} of {counts['images']} right")
    require(alone[1]["images"] == EVALUATION_IMAGES, "the shards did not count each image once")
    require(together == alone, "three workers and one made different versions")
    require(killed == alone, "the kill changed the version")

    small = draw(cluster.folder / "small", ["x", "y"], 40, 20)
    first.result(first.submit("together", small, "--no-promote"))
    time_promotions(first, second, "together", (task / "eval/r/0.png").read_bytes())

    check_teams(cluster, [first.address, second.address], sources(small), task / "eval/r/0.png")
    check_json_logs("server-2", "accelerator-3")


def checkout_package() -> Path:
    subprocess.run([ROOT / "accrete", "--help"], stdout=subprocess.DEVNULL, check=True)  # builds
    return max(ROOT.glob("target/builds/[0-9]*"), key=lambda path: path.stat().st_ctime)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("package", nargs="?", type=Path, help="unpacked; else this checkout's")
    parser.add_argument("--s3proxy", action="store_true", help="Compose's store, in place of MinIO")
    arguments = parser.parse_args()
    package = (arguments.package or checkout_package()).resolve()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # so that the processes are stopped
    with TemporaryDirectory() as folder, ExitStack() as running:
        check(Cluster(package, Path(folder), running, arguments.s3proxy))


if __name__ == "__main__":
    main()
