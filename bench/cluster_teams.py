"""Two teams on one installation, each confined to its own model by its groups at Keycloak."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cluster_processes import LOGS, ROLES, TEAMS, Cluster, require


@dataclass(frozen=True)
class Person:
    cluster: Cluster
    server: str
    token: str

    def does(self, *arguments: object) -> Any:
        done = self.cluster.command(self.server, self.token, *arguments, "--json")
        require(done.returncode == 0, f"{arguments}: {done.stderr}")
        return json.loads(done.stdout)

    def is_refused(self, saying: str, *arguments: object) -> None:
        done = self.cluster.command(self.server, self.token, *arguments)
        require(done.returncode == 2 and saying in done.stderr, f"{arguments}: {done.stderr}")


def check_teams(cluster: Cluster, servers: list[str], task: Sequence[object], image: Path) -> None:
    owner = Person(cluster, servers[0], cluster.token)
    for team, other, server in zip(TEAMS, reversed(TEAMS), servers, strict=True):
        operator, approver, auditor = (
            Person(cluster, server, cluster.access_token(f"{team}-{role}")) for role in ROLES
        )
        stranger = Person(cluster, server, cluster.access_token(f"{other}-approver"))
        operator.does("create", team)
        owner.does("policy", team, "--approval")

        rollout = operator.does("learn", team, *task)["rollout"]
        operator.is_refused("none of the roles", "approve", rollout)
        stranger.is_refused("There is no rollout", "approve", rollout)
        approver.does("approve", rollout)
        prediction = operator.does("predict", team, image)["id"]

        require(team in json.dumps(auditor.does("trace", prediction)), "the trace is of no model")
        require(auditor.does("verify", team)["ok"], f"{team} does not verify")
        events = json.dumps(auditor.does("audit", team))
        require(f"oidc:{team}-approver" in events, "the audit log does not name the approver")
        seen = [model["name"] for model in auditor.does("models")]
        require(seen == [team], f"{team}'s auditor sees {seen}")
        operator.is_refused("There is no model", "learn", other, *task)
        auditor.is_refused("There is no model", "audit", other)
        print(f"Team {team} learned, approved and audited its model, and sees no other")


def check_json_logs(server: str, worker: str) -> None:
    for name, fields in ((server, {"model", "request"}), (worker, {"model", "rollout", "step"})):
        lines = [json.loads(line) for line in (LOGS / f"{name}.log").read_text().splitlines()]
        require(any(fields <= line.keys() for line in lines), f"no line of {name} has {fields}")
        print(f"All {len(lines)} lines of {name}'s log are JSON")
