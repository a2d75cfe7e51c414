"""PostgreSQL, an S3 server, Temporal, servers and workers, each a process of its own."""

import os
import pwd
import secrets
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cluster_files import Container, compose
from timing import ROOT

LOGS = ROOT / "target/cluster-logs"

# What the entry point of S3Proxy's image does with its variables.
S3PROXY_PROPERTIES = {
    "S3PROXY_ENDPOINT": "s3proxy.endpoint",
    "S3PROXY_AUTHORIZATION": "s3proxy.authorization",
    "S3PROXY_IDENTITY": "s3proxy.identity",
    "S3PROXY_CREDENTIAL": "s3proxy.credential",
    "JCLOUDS_PROVIDER": "jclouds.provider",
    "JCLOUDS_FILESYSTEM_BASEDIR": "jclouds.filesystem.basedir",
}


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {otherwise}. The logs are in {LOGS}")


def wait_for(what: str, done: Callable[[], object], pause: float = 0.5) -> None:
    deadline = time.monotonic() + 300
    while not done():
        require(time.monotonic() < deadline, f"waited five minutes for {what}")
        time.sleep(pause)


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@dataclass(frozen=True)
class Process:
    name: str
    child: subprocess.Popen[bytes]

    @property
    def log(self) -> str:
        return (LOGS / f"{self.name}.log").read_text()

    def stop(self) -> None:
        # To PostgreSQL, SIGTERM means to wait for its clients.
        self.child.send_signal(signal.SIGINT if self.name == "postgres" else signal.SIGTERM)
        try:
            self.child.wait(30)
        except subprocess.TimeoutExpired:
            self.child.kill()
            self.child.wait()


class Cluster:
    """Starts the three servers that Accrete needs. `running` stops whatever this has started."""

    def __init__(self, package: Path, folder: Path, running: ExitStack) -> None:
        self.package, self.folder, self.running = package, folder, running
        temporal = shutil.which(os.environ.get("ACCRETE_TEMPORAL_BINARY", "temporal"))
        versions = Path("/usr/lib/postgresql").glob("*/bin")
        postgres = max(versions, key=lambda path: float(path.parent.name), default=None)
        if temporal is None or postgres is None:
            raise SystemExit("This needs Debian's postgresql, and temporal on the PATH")
        self.token = secrets.token_hex()
        self.places: dict[str, object] = {
            "${ACCRETE_TOKEN}": self.token,
            "${ACCRETE_DB_PASSWORD}": secrets.token_hex(),
            "${ACCRETE_S3_ACCESS_KEY}": compose("objects").environment["S3PROXY_IDENTITY"],
            "${ACCRETE_S3_SECRET_KEY}": secrets.token_hex(),
            "0.0.0.0": "127.0.0.1",
        }
        self.environment = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("ACCRETE_", "TEMPORAL_", "PG"))
        } | {
            "PATH": os.pathsep.join(
                (str(Path(temporal).parent), str(postgres), os.environ["PATH"])
            ),
            "OPT_OUT_TRACKING": "true",
            "TEMPORAL_VERSION_CHECK_DISABLED": "1",
            "OMP_NUM_THREADS": "1",  # the processes share one machine's cores
        }
        shutil.rmtree(LOGS, ignore_errors=True)
        LOGS.mkdir(parents=True)
        self.addresses = {
            "ACCRETE_DB_URL": self._postgres(),
            "ACCRETE_S3_ENDPOINT": self._objects(),
            "ACCRETE_TEMPORAL_ADDRESS": self._temporal(temporal),
        }

    def server(self, name: str, container: Container) -> str:
        """Gives its host and port."""
        port = free_port()
        self._accrete(name, container, {":8080": f":{port}"}, {"ACCRETE_PORT": str(port)})
        return f"127.0.0.1:{port}"

    def worker(self, name: str, container: Container) -> Process:
        return self._accrete(name, container, {"/tmp/ready": self.folder / f"{name}.ready"}, {})

    def command(self, server: str, *arguments: object) -> str:
        """What an accrete command prints, as that server's client."""
        words = [str(word) for word in (self.package / "bin/accrete", *arguments)]
        settings = {"ACCRETE_URL": f"http://{server}", "ACCRETE_TOKEN": self.token}
        return subprocess.check_output(words, env=self.environment | settings, text=True)

    def _accrete(
        self, name: str, container: Container, places: dict[str, object], settings: dict[str, str]
    ) -> Process:
        container, home = container.moved(self.places | places), self.folder / name
        own = {"ACCRETE_HOME": str(home), "ACCRETE_CACHE": str(home / "cache")}
        return self._start(
            name,
            [self.package / "bin/accrete", *container.arguments],
            container.probes,
            container.environment | self.addresses | own | settings,
        )

    def _postgres(self) -> str:
        port, home = free_port(), self.folder / "postgres"
        container = compose("postgres").moved(self.places | {"=5432": f"={port}"})
        user, password, database = (
            container.environment[f"POSTGRES_{name}"] for name in ("USER", "PASSWORD", "DB")
        )
        home.mkdir(mode=0o700)
        (home / "password").write_text(password)
        options: dict[str, Any] = {"cwd": home}
        if os.geteuid() == 0:  # PostgreSQL refuses root
            nobody = pwd.getpwnam("nobody")
            options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(home, nobody.pw_uid, nobody.pw_gid)
            self.folder.chmod(0o711)

        def run(line: str, **more: str) -> None:
            environment = self.environment | {"HOME": str(home)} | more
            done = subprocess.run(line.split(), env=environment, capture_output=True, **options)
            require(done.returncode == 0, f"{line}: {done.stderr.decode().strip()}")

        run(
            f"initdb --pgdata=data --username={user} --pwfile=password --auth=scram-sha-256 -E UTF8"
        )
        run(
            "openssl req -x509 -newkey rsa:2048 -noenc -days 1 -subj /CN=127.0.0.1"
            " -addext subjectAltName=IP:127.0.0.1 -keyout data/server.key -out data/server.crt"
        )
        # With no other line, a client that falls back to plain text is refused.
        (home / "data/pg_hba.conf").write_text("hostssl all all 127.0.0.1/32 scram-sha-256\n")
        command = ["postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "--ssl=on"]
        self._start("postgres", command, container.probes, {}, **options)
        run(f"createdb -h 127.0.0.1 -p {port} -U {user} {database}", PGPASSWORD=password)
        tls = f"sslmode=verify-full&sslrootcert={home}/data/server.crt"
        return f"jdbc:postgresql://127.0.0.1:{port}/{database}?{tls}"

    def _objects(self) -> str:
        port, data = free_port(), self.folder / "objects"
        places = {":9000": f":{port}", "/9000": f"/{port}", "/data": data}
        container = compose("objects").moved(self.places | places)
        data.mkdir(mode=0o700)
        properties = self.folder / "s3proxy.properties"
        properties.touch(mode=0o600)
        properties.write_text(
            "".join(
                f"{S3PROXY_PROPERTIES[name]}={value}\n"
                for name, value in container.environment.items()
            )
        )
        main = ["java", "-cp", self.package / "lib/*", "org.gaul.s3proxy.Main"]
        self._start("objects", [*main, "--properties", properties], container.probes, {})
        return container.environment["S3PROXY_ENDPOINT"]

    def _temporal(self, program: str) -> str:
        port, home = free_port(), self.folder / "temporal"
        container = compose("temporal").moved(self.places | {"7233": port, "/home/temporal": home})
        home.mkdir(mode=0o700)
        command = [program, *container.arguments]
        self._start("temporal", command, container.probes, container.environment)
        return f"127.0.0.1:{port}"

    def _start(
        self,
        name: str,
        command: Sequence[object],
        probes: list[list[str]],
        settings: Mapping[str, str],
        **options: Any,
    ) -> Process:
        """Returns once every probe passes."""
        environment = self.environment | dict(settings)
        with (LOGS / f"{name}.log").open("wb") as log:
            words = [str(word) for word in command]
            child = subprocess.Popen(words, env=environment, stdout=log, stderr=log, **options)
        process = Process(name, child)
        self.running.callback(process.stop)

        def ready() -> bool:
            require(child.poll() is None, f"{name} ended as it started")
            return all(
                subprocess.run(probe, env=environment, capture_output=True).returncode == 0
                for probe in probes
            )

        wait_for(f"the probes of {name}", ready)
        return process
