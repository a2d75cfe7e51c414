"""The package's one way in."""

import io
import json
import os
import re
import uuid
import warnings
from collections.abc import Iterable, Mapping, Sized
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from accrete._address import Locator
from accrete._errors import AccreteError, AccreteWarning, ImageError, RolloutError
from accrete._images import GivenBox, Input, Picture, box_text, each_of, file_of, tag_fields
from accrete._records import Explanation, Job, Json, Prediction, Version, frame
from accrete._task import Folder, Labelled, Task, Unlabelled
from accrete._transport import Transport
from accrete._upload import Upload

_BATCH = 32

# The apostrophe that keeps a spreadsheet from reading a cell as a formula.
_ESCAPE = re.compile("^'(?=[\t\r]|\\s*[-=+@\uff1d\uff0b\uff0d\uff20])")


class Client:
    """A connection to `url`, else to ACCRETE_URL, else to the running local stack.

    Where a model's version may be chosen, `"pets@3"` or `"pets@staging"` names one, and `"pets"`
    the live one. A refusal raises `AccreteError`. Progress goes to standard error.
    """

    def __init__(
        self, url: str | None = None, token: str | None = None, *, progress: bool = True
    ) -> None:
        self._api = Transport(Locator(url, token))
        self._shows_progress = progress

    @property
    def url(self) -> str:
        """The server's address, which is also that of its console."""
        return self._api.locator.find().url

    def close(self) -> None:
        self._api.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def learn(
        self,
        model: str,
        images: Labelled | None = None,
        *,
        evaluation: Labelled | None = None,
        classes: Iterable[str] = (),
        new_classes: Iterable[str] = (),
        labelled: bool = False,
        replace: int | None = None,
        backbone: Folder | None = None,
        promote: bool = True,
        skip_unreadable: bool = False,
        reason: str | None = None,
        idempotency_key: str | None = None,
        **recipe: object,
    ) -> Version:
        """Learns a task, creating the model if need be, and waits for the new version.

        `images` and `evaluation` are folders with a folder for each class, `s3://` prefixes, or
        pairs of image and label. `labelled` takes the kept images that have a true label instead.
        `replace` is the number of a task that the images correct. Further arguments are the
        recipe's settings, as in `image_size=112`.
        """
        if labelled == (images is not None):
            raise AccreteError("Give either images or labelled=True")
        if labelled and evaluation is not None:
            raise AccreteError("labelled=True sets its own evaluation images aside")
        wanted = _names(classes)
        task = Task(recipe, wanted)
        task.add_labelled(images, evaluation)
        task.add_backbone(backbone)
        task.query |= {"class": wanted, "newClass": _names(new_classes), "labelled": labelled}
        task.query |= {"replace": replace}
        route = "POST /models/{model}/rollouts"
        return self._roll_out(route, model, task, promote, skip_unreadable, reason, idempotency_key)

    def rebuild(
        self,
        model: str,
        images: Labelled | None = None,
        *,
        unlabelled: Unlabelled | None = None,
        from_traffic: bool = False,
        evaluation: Labelled | None = None,
        backbone: Folder | None = None,
        promote: bool = True,
        skip_unreadable: bool = False,
        reason: str | None = None,
        idempotency_key: str | None = None,
        **recipe: object,
    ) -> Version:
        """Learns all the classes again as one task, and waits for the new version.

        The live version labels the `unlabelled` images and, with `from_traffic`, the kept ones.
        """
        task = Task(recipe)
        task.add_labelled(images, evaluation)
        task.add_unlabelled(unlabelled)
        task.add_backbone(backbone)
        task.query |= {"fromTraffic": from_traffic}
        route = "POST /models/{model}/rebuilds"
        return self._roll_out(route, model, task, promote, skip_unreadable, reason, idempotency_key)

    def follow(self, rollout: str) -> Version:
        """Waits for a rollout. One goes on when its `learn` or `rebuild` is interrupted."""
        return self._follow(rollout, stacklevel=3)

    def predict(
        self,
        model: str,
        images: Picture | Input | Iterable[Picture | Input],
        *,
        classes: Iterable[str] | None = None,
        box: GivenBox | None = None,
        tags: Mapping[str, object] | None = None,
        embedding: bool = False,
        top: int = 5,
    ) -> list[Prediction]:
        """An answer for each path, file's bytes, Pillow image or uint8 array, in order.

        `classes` are those to choose among, and `box` is as in `Input`. If any image gets no
        answer, the others still do, and an `ImageError` holds them.
        """
        name, version = _split(model)
        query: Json = {"class": _choices(classes), "embedding": embedding, "top": top}
        query |= {"box": None if box is None else box_text(box)} | tag_fields(tags)
        given = each_of(images)
        rest = enumerate(given)
        answers: list[Prediction | None] = []
        errors: dict[int, str] = {}
        with self._bar("predict", len(given) if isinstance(given, Sized) else None) as bar:
            while True:
                upload, sent, before = Upload(), {}, len(answers)
                # Each is encoded at once, since a camera's loop may give the same array again.
                for place, image in islice(rest, _BATCH):
                    answers.append(None)
                    try:
                        file = file_of(image, place)
                    except AccreteError as error:
                        errors[place] = str(error)
                    else:
                        upload.add(str(place), file.content, file.headers)
                        sent[place] = file.name
                if len(answers) == before:
                    break
                if sent:
                    route = "POST /models/{model}/versions/{version}/predictions"
                    reply = self._api.call(route, name, version, query=query, body=upload)
                    # An alias may move between requests. But only "live" reaches a canary.
                    version = version if reply["trial"] else reply["version"]
                    for place, result in zip(sent, reply["predictions"], strict=True):
                        if "error" in result:
                            errors[place] = f"{sent[place]}: {result['error']}"
                        else:
                            answers[place] = Prediction._of(result | {"file": sent[place]})
                bar.update(len(answers) - before)
        if errors:
            raise ImageError(answers, errors)
        return [answer for answer in answers if answer]

    def run_job(
        self,
        model: str,
        source: str,
        *,
        classes: Iterable[str] | None = None,
        box: GivenBox | None = None,
        tags: Mapping[str, object] | None = None,
        embedding: bool = False,
        reason: str | None = None,
    ) -> Job:
        """Has the workers predict every image under an `s3://` prefix, and waits for them."""
        body: Json = {"source": source, "classes": _choices(classes), "embedding": embedding}
        body |= {"box": None if box is None else box_text(box), "reason": reason}
        body |= {"tags": {key: str(value) for key, value in (tags or {}).items()}}
        route = "POST /models/{model}/versions/{version}/jobs"
        started = self._api.call(route, *_split(model), body=body)
        with self._bar("job") as bar:
            for job in self._api.poll("GET /jobs/{id}", started["id"]):
                _show(bar, job["answered"] + job["failed"], job["images"])
                if job["endedAt"]:
                    break
        if job["state"] != "succeeded":
            raise AccreteError(job["error"] or f"Job {job['id']} was {job['state']}")
        return Job._of(job)

    def job_results(self, job: Job | str) -> pd.DataFrame:
        """A row for each of a job's images. One that could not be read has an `error`."""
        with self._api.stream("GET /jobs/{id}/results", _id(job)) as response:
            content = io.BytesIO(response.read())
        texts = ("file", "label", "error")
        types: Any = dict.fromkeys(texts, "string") | {"version": "Int64", "unknown": "boolean"}
        table = pd.read_csv(content, dtype=types, keep_default_na=False, na_values="")
        for column in texts:
            table[column] = table[column].str.replace(_ESCAPE, "", regex=True)
        if "embedding" in table:
            table["embedding"] = table["embedding"].map(
                lambda text: np.array(json.loads(_ESCAPE.sub("", text)), np.float32),
                na_action="ignore",
            )
        return table

    def explain(self, prediction: Prediction | str, image: Picture | None = None) -> Explanation:
        """What an answer rested on. Without the `image` that was sent, it needs the kept one."""
        content = b"" if image is None else file_of(image, 0).content
        body = content if isinstance(content, bytes) else content.read_bytes()
        route = "POST /predictions/{id}/explanation"
        return Explanation._of(self._api.call(route, _id(prediction), body=body))

    def label(self, prediction: Prediction | str, label: str) -> None:
        """Reports a prediction's true label, for the live accuracy and `learn(labelled=True)`."""
        body = {"label": label}
        answer = self._api.call("PUT /predictions/{id}/label", _id(prediction), body=body)
        if answer.get("warning"):
            warnings.warn(answer["warning"], AccreteWarning, stacklevel=2)

    def trace(self, prediction: Prediction | str) -> Json:
        """The artifacts, tasks and people behind a prediction, as the API's JSON."""
        return self._api.call("GET /predictions/{id}", _id(prediction))

    def promote(
        self, model: str, version: int, *, override: bool = False, reason: str | None = None
    ) -> Version:
        """Makes a version live. Only an admin may `override` a gate, and must give a reason."""
        body = {"version": int(version), "override": override, "reason": reason}
        return self._move("POST /models/{model}/promote", model, body)

    def rollback(
        self, model: str, version: int | None = None, *, reason: str | None = None
    ) -> Version:
        """Goes back one step, or to a version that was live before."""
        body = {"version": None if version is None else int(version), "reason": reason}
        return self._move("POST /models/{model}/rollback", model, body)

    def export_onnx(
        self, model: str, file: Folder, *, override: bool = False, reason: str | None = None
    ) -> Version:
        """Writes a version as a new ONNX file, whole or not at all."""
        target = Path(file).expanduser()
        if target.exists():
            raise AccreteError(f"{target} already exists")
        version = self.version(model)
        route = "POST /models/{model}/versions/{version}/onnx"
        body = {"override": override, "reason": reason}
        part = target.with_name(f".{uuid.uuid4()}.part")
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with (
                part.open("xb") as out,
                self._api.stream(route, _split(model)[0], version.version, body=body) as response,
                self._bar("export", int(response.headers.get("Content-Length", 0)), "B") as bar,
            ):
                for chunk in response.iter_bytes():
                    bar.update(out.write(chunk))
            os.replace(part, target)
        finally:
            part.unlink(missing_ok=True)
        return version

    def version(self, model: str) -> Version:
        return Version._of(self._api.call("GET /models/{model}/versions/{version}", *_split(model)))

    def models(self) -> pd.DataFrame:
        return frame("ModelView", self._api.items("GET /models"))

    def versions(self, model: str) -> pd.DataFrame:
        return frame("VersionView", self._api.items("GET /models/{model}/versions", model))

    def classes(self, model: str) -> pd.DataFrame:
        found = self._api.call("GET /models/{model}/versions/{version}/classes", *_split(model))
        return frame("ClassView", found["items"])

    def rollouts(self, model: str | None = None) -> pd.DataFrame:
        return frame("RolloutView", self._api.items("GET /rollouts", query={"model": model}))

    def audit(self, model: str) -> pd.DataFrame:
        return frame("EventView", self._api.items("GET /models/{model}/audit", model))

    def predictions(
        self,
        model: str,
        *,
        version: int | None = None,
        label: str | None = None,
        tags: Mapping[str, object] | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
        limit: int | None = None,
    ) -> pd.DataFrame:
        """The recorded predictions that meet every condition, newest first."""
        query: Json = {"version": version, "label": label, "order": "newest"}
        query |= {"from": _time(since), "to": _time(until)} | tag_fields(tags)
        found = self._api.items("GET /models/{model}/predictions", model, query=query, limit=limit)
        return frame("PredictionView", found)

    def _move(self, route: str, model: str, body: Json) -> Version:
        """Sends the live version along, so that one of two moves at once is refused."""
        live = self._api.call("GET /models/{model}", model)["live"]
        moved = self._api.call(route, model, body=body | {"expected": live or 0})
        return self.version(f"{model}@{moved['version']}")

    def _roll_out(
        self,
        route: str,
        model: str,
        task: Task,
        promote: bool,
        skip_unreadable: bool,
        reason: str | None,
        key: str | None,
    ) -> Version:
        task.query |= {"promote": promote, "skipUnreadable": skip_unreadable, "reason": reason}
        if key is not None and not re.fullmatch("[!-~]([ -~]*[!-~])?", key):
            raise AccreteError("idempotency_key must be printable ASCII, with no space at its ends")
        if task.left_out:
            note = f"Left out: {task.left_out[0]} ({len(task.left_out)} files or folders in all)"
            warnings.warn(note, AccreteWarning, stacklevel=3)
        with self._bar("upload", task.upload.size, "B") as bar:
            task.upload.on_sent = lambda sent: _show(bar, sent, task.upload.size)
            rollout = self._api.call(
                route,
                model,
                query=task.query,
                body=task.upload or None,
                headers={"Idempotency-Key": key} if key else None,
            )
        return self._follow(rollout["id"], stacklevel=4)

    def _follow(self, rollout_id: str, stacklevel: int) -> Version:
        polls = self._api.poll("GET /rollouts/{id}", rollout_id)
        rollout = next(polls)
        while step := _step(rollout):
            with self._bar(step, unit="") as bar:
                while _step(rollout) == step:
                    progress = rollout["progress"] or {}
                    _show(bar, progress.get("done") or 0, progress.get("total"))
                    rollout = next(polls)
        state, notes = rollout["state"], rollout["warnings"]
        if state == "waiting":
            notes.append(f"Version {rollout['version']} waits for 'accrete approve {rollout_id}'")
        for note in notes:
            warnings.warn(note, AccreteWarning, stacklevel=stacklevel)
        if state not in ("succeeded", "waiting"):
            message = (rollout["error"] or {}).get("message", f"Rollout {rollout_id} is {state}")
            raise RolloutError(message, rollout_id, state, rollout["version"])
        return self.version(f"{rollout['model']}@{rollout['version']}")

    def _bar(self, work: str, total: int | None = None, unit: str = "image") -> "tqdm[Any]":
        return tqdm(
            desc=work,
            total=total,
            unit=unit,
            unit_scale=unit == "B",
            leave=False,
            delay=0.5,
            miniters=0,
            disable=not self._shows_progress,
        )


def _show(bar: "tqdm[Any]", done: int, total: int | None) -> None:
    bar.total = total
    bar.update(done - bar.n)


def _step(rollout: Json) -> str | None:
    """What it is doing, or None once there is nothing to wait for but a person."""
    if rollout["done"] or rollout["state"] == "waiting":
        return None
    return str(rollout.get("delay") or (rollout["progress"] or {}).get("step") or rollout["state"])


def _split(model: str) -> tuple[str, str]:
    name, at, version = model.partition("@")
    return name, version if at else "live"


def _id(record: Prediction | Job | str) -> str:
    return record.id if isinstance(record, Prediction | Job) else record


def _names(given: Iterable[str]) -> list[str]:
    """A lone name counts as a list of one."""
    return [given] if isinstance(given, str) else [str(name) for name in given]


def _choices(classes: Iterable[str] | None) -> list[str] | None:
    """To the server, no classes would mean all."""
    names = None if classes is None else _names(classes)
    if names == []:
        raise AccreteError("classes is empty, so there is nothing to choose among")
    return names


def _time(time: datetime | None) -> str | None:
    """One without a zone is local."""
    if time is None:
        return None
    return datetime.fromtimestamp(time.timestamp(), UTC).isoformat().replace("+00:00", "Z")
