"""Learns, predicts and rolls back through a client that is generated from the OpenAPI document."""

import importlib
import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import Any

from stack import SIZE, empty_stack

MODEL = "generated"


def generate(url: str, folder: Path) -> None:
    """Makes the package accrete_client importable."""
    programs = Path(sys.executable).parent
    subprocess.run(
        [str(programs / "openapi-python-client"), "generate", "--meta", "none"]
        + ["--url", f"{url}/api/v1/openapi.json", "--output-path", str(folder / "accrete_client")],
        env=os.environ | {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"},
        check=True,
    )
    sys.path.append(str(folder))


def part(name: str) -> Any:
    return importlib.import_module(f"accrete_client.{name}")


def task(dataset: Path, classes: list[str]) -> io.BytesIO:
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w", dereference=True) as archive:
        for label in classes:
            for file in sorted((dataset / "train" / label).iterdir())[:10]:
                archive.add(file, f"train/{label}/{file.name}")
    stream.seek(0)
    return stream


def main() -> None:
    dataset = Path(sys.argv[1])
    classes = sorted(folder.name for folder in dataset.glob("train/*/"))[:4]
    with empty_stack() as stack:
        (started,) = stack.run("up")
        generate(started["url"], stack.home)
        connect = part("client").AuthenticatedClient
        client = connect(started["url"], started["token"])
        recipe = {"recipe.image-size": SIZE, "recipe.epochs": 1}
        submitter = connect(started["url"], started["token"], httpx_args={"params": recipe})
        upload = part("types").File

        for own in (classes[:2], classes[2:]):
            rollout = part("api.rollouts.submit").sync(
                MODEL,
                client=submitter,
                body=upload(task(dataset, own)),
            )
            while not rollout.done:
                time.sleep(1)
                rollout = part("api.rollouts.rollout").sync(str(rollout.id), client=client)
            assert rollout.state == "succeeded", rollout
            print(f"learned {', '.join(own)} as version {rollout.version}")

        def predict() -> Any:
            with min((dataset / "test" / classes[3]).iterdir()).open("rb") as image:
                answers = part("api.predictions.predict").sync(
                    MODEL, "live", client=client, body=upload(image)
                )
            (answer,) = answers.predictions
            print(f"version {answer.version} says {answer.label}")
            return answer

        assert predict().label == classes[3]
        request = part("models").RollbackRequest(reason="a check")
        assert part("api.traffic.roll_back").sync(MODEL, client=client, body=request).version == 1
        assert predict().label in classes[:2]


if __name__ == "__main__":
    main()
