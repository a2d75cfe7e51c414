"""Checks that NVIDIA's tritonclient gets the command line's answers from /v2."""

import base64
import itertools
import sys
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from tritonclient.http import InferenceServerClient, InferInput, InferRequestedOutput
from tritonclient.utils import InferenceServerException

from stack import scratch_stack

MODEL = "served"
OUTPUTS = ("label", "score", "id", "unknown")


def images(files: list[Path], binary: bool) -> InferInput:
    data = [file.read_bytes() if binary else base64.b64encode(file.read_bytes()) for file in files]
    tensor = InferInput("image", [len(files)], "BYTES")
    tensor.set_data_from_numpy(np.array(data, dtype=object), binary_data=binary)
    return tensor


def main() -> None:
    with scratch_stack(MODEL, Path(sys.argv[1]), 2) as (stack, files):
        (started,) = stack.run("up")
        client = InferenceServerClient(urlsplit(started["url"]).netloc)
        headers = {"Authorization": f"Bearer {started['token']}"}
        assert client.is_server_live() and client.is_server_ready()
        assert client.get_server_metadata(headers)["name"] == "accrete"
        assert client.get_model_metadata(MODEL, headers=headers)["versions"] == ["1", "2"]
        assert client.is_model_ready(MODEL, "1", headers)
        assert not client.is_model_ready(MODEL, "3", headers)

        files = files[::5]
        for version in ("", "1"):
            expected = stack.run("predict", f"{MODEL}@{version or 'live'}", *files)
            for binary_in, binary_out in itertools.product((True, False), (True, False, None)):
                outputs = [InferRequestedOutput(name, bool(binary_out)) for name in OUTPUTS]
                reply = client.infer(
                    MODEL,
                    [images(files, binary_in)],
                    version,
                    None if binary_out is None else outputs,
                    headers=dict(headers),  # the client leaves a request's length in it
                )
                labels = [
                    x.decode() if isinstance(x, bytes) else x for x in reply.as_numpy("label")
                ]
                best = [answer["scores"][0]["score"] for answer in expected]
                assert labels == [answer["label"] for answer in expected]
                assert np.allclose(reply.as_numpy("score"), best, atol=0.02)
                assert len(set(reply.as_numpy("id"))) == len(files)
                assert list(reply.as_numpy("unknown")) == [one["unknown"] for one in expected]
                assert reply.get_response()["model_version"] == (version or "2")
                print(f"version {version or 'live'}, binary in {binary_in}, out {binary_out}: same")
        try:
            client.infer("absent", [images(files, True)], headers=headers)
        except InferenceServerException as error:
            assert "absent" in error.message()
            print(f"an unknown model: {error.message()}")
        else:
            raise AssertionError("an unknown model gave an answer")


if __name__ == "__main__":
    main()
