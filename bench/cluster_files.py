"""The commands, settings and probes in deploy/, read so that they can run outside a container."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from timing import ROOT

DEPLOY = ROOT / "deploy"


@dataclass(frozen=True)
class Container:
    arguments: list[str]
    environment: dict[str, str]
    probes: list[list[str]]

    def moved(self, places: Mapping[str, object]) -> "Container":
        """The same, with this machine's ports and paths in place of the container's."""
        pattern = re.compile("|".join(map(re.escape, places)))

        def move(word: str) -> str:
            return pattern.sub(lambda found: str(places[found[0]]), word)

        return Container(
            [move(word) for word in self.arguments],
            {name: move(value) for name, value in self.environment.items()},
            [[move(word) for word in probe] for probe in self.probes],
        )


def image_settings() -> dict[str, str]:
    """What the Dockerfile's ENV gives Accrete in both images."""
    text = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "")
    (stage,) = (part for part in text.split("\nFROM ") if " AS base\n" in part)
    words = shlex.split(" ".join(re.findall(r"^ENV (.*)", stage, re.MULTILINE)))
    return dict(word.split("=", 1) for word in words if word.startswith("ACCRETE_"))


def compose(name: str) -> Container:
    """A service of the Compose file. Its secrets are left as ${NAME}."""
    text = re.sub(r"\$\{(\w+):\?[^}]*}", r"${\1}", (DEPLOY / "compose.yaml").read_text())
    service = yaml.safe_load(text)["services"][name]
    built = image_settings() if "build" in service else {}
    return Container(
        service.get("command", []),
        built | service["environment"],
        [service["healthcheck"]["test"][1:]],
    )


def kubernetes(name: str) -> Container:
    """The container of a Deployment. Its secrets are left as ${NAME}."""
    resources = {
        (resource["kind"], resource["metadata"]["name"]): resource
        for file in DEPLOY.glob("kubernetes/*.yaml")
        for resource in yaml.safe_load_all(file.read_text())
    }
    pod = resources["Deployment", f"accrete-{name}"]["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    environment = image_settings()
    for source in container["envFrom"]:
        if "configMapRef" in source:
            environment |= resources["ConfigMap", source["configMapRef"]["name"]]["data"]
        else:
            keys = ("ACCRETE_DB_PASSWORD", "ACCRETE_S3_ACCESS_KEY", "ACCRETE_S3_SECRET_KEY")
            environment |= {key: f"${{{key}}}" for key in keys}
    for variable in container["env"]:
        if "value" in variable:
            environment[variable["name"]] = variable["value"]
        elif secret := variable["valueFrom"].get("secretKeyRef"):
            environment[variable["name"]] = f"${{{secret['key']}}}"
    probes = [
        probe_command(container, container[key]) for key in container if key.endswith("Probe")
    ]
    return Container(container["args"], environment, probes)


def probe_command(container: Any, probe: Any) -> list[str]:
    ports = {port["name"]: port["containerPort"] for port in container["ports"]}
    url = f"http://127.0.0.1:{ports[probe['httpGet']['port']]}{probe['httpGet']['path']}"
    return ["curl", "--fail", "--silent", url]
