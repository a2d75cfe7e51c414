"""A local stack with a model of many small tasks, driven as a user would."""

import http.client
import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urlsplit

import torch
from safetensors.torch import load_file
from torch import Tensor

import reference
from timing import ROOT

SIZE = 112


@dataclass(frozen=True)
class Stack:
    home: Path

    def run(self, *arguments: object) -> list[Any]:
        """The JSON lines that an accrete command prints."""
        command = [str(word) for word in (ROOT / "accrete", *arguments, "--json")]
        environment = {name: value for name, value in os.environ.items() if name != "ACCRETE_URL"}
        done = subprocess.run(
            command,
            env=environment | {"ACCRETE_HOME": str(self.home)},
            stdout=subprocess.PIPE,
            check=True,
        )
        return [json.loads(line) for line in done.stdout.splitlines()]

    def connect(self) -> "Api":
        (started,) = self.run("up")
        return Api(http.client.HTTPConnection(urlsplit(started["url"]).netloc), started["token"])

    def grow(self, model: str, source: Path, classes: list[str]) -> None:
        """Learns the tasks that are missing: two classes of ten images each, for one epoch."""
        api, few = self.connect(), self.home / "few"
        known = any(entry["name"] == model for entry in api.call("GET", "/models")["items"])
        learned = len(self.run("versions", model)[0]) if known else 0
        for at in range(2 * learned, len(classes), 2):
            shutil.rmtree(few, ignore_errors=True)
            for label in classes[at : at + 2]:
                (few / label).mkdir(parents=True)
                for file in sorted((source / label).iterdir())[:10]:
                    shutil.copyfile(file, few / label / file.name)
            self.run("learn", model, few, "--image-size", SIZE, "--epochs", 1)

    def setting(self, name: str) -> str:
        """One of the addresses and secrets that the running stack gives its processes."""
        lines = (self.home / "run/stack.properties").read_text().replace("\\", "").splitlines()
        return next(line for line in lines if line.startswith(f"setting.{name}=")).split("=", 1)[1]

    def server_megabytes(self) -> float:
        """The most that the server has had resident."""
        pid = (self.home / "run/server.pid").read_text().split()[0]
        return (
            int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6
        )

    @property
    def artifacts(self) -> Path:
        return self.home / "work/artifacts"

    def manifest(self, digest: str) -> Any:
        return json.loads((self.artifacts / digest).read_text())

    def peer(self, digest: str, narrow: bool) -> reference.Model:
        """A version that the server has loaded, with the same weights in PyTorch."""
        manifest = self.manifest(digest)
        kind = torch.bfloat16 if narrow else torch.float32

        def tensors(name: str) -> dict[str, Tensor]:
            return {key: value.float() for key, value in load_file(self.artifacts / name).items()}

        prototypes = tensors(manifest["prototypes"])
        return reference.Model(
            reference.Backbone(manifest["backbone"]["source"]).to(kind),
            reference.METHODS["default"],
            [
                {key: value.to(kind) for key, value in tensors(task["adapter"]).items()}
                for task in manifest["tasks"]
            ],
            [
                torch.tensor([manifest["classes"].index(label) for label in task["classes"]])
                for task in manifest["tasks"]
            ],
            tensors(manifest["projection"])["projection"].T,
            tensors(manifest["allocator"]["weights"])["weights"].T,
            prototypes["whitening.centre"][0],
            prototypes["whitening.factor"].inverse().T,
            prototypes["prototypes"],
        )


@contextmanager
def scratch_stack(model: str, dataset: Path, tasks: int) -> Iterator[tuple[Stack, list[Path]]]:
    """A stack in a temporary home, with a small model, and some test images of its classes."""
    classes = sorted(folder.name for folder in dataset.glob("train/*/"))[: 2 * tasks]
    files = [
        file for label in classes for file in sorted((dataset / "test" / label).iterdir())[:10]
    ]
    with TemporaryDirectory() as home:
        stack = Stack(Path(home))
        try:
            stack.grow(model, dataset / "train", classes)
            yield stack, files
        finally:
            stack.run("down")


@dataclass(frozen=True)
class Api:
    connection: http.client.HTTPConnection
    token: str

    def call(self, method: str, route: str, image: bytes | None = None) -> Any:
        headers = {
            "Authorization": f"Bearer {self.token}",
            "Content-Type": "application/octet-stream",
        }
        self.connection.request(method, f"/api/v1{route}", image, headers)
        response = self.connection.getresponse()
        body = json.load(response)
        if response.status != http.HTTPStatus.OK:
            raise RuntimeError(f"{route}: {body}")
        return body
