"""Times pages of 100 predictions over HTTP, in a small record and in one of a million."""

import statistics
import sys
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psycopg

from stack import Stack, scratch_stack
from timing import race

MODEL = "searched"

# Copies of the real predictions, a second apart and going back in time.
COPY = """
WITH real AS (SELECT *, row_number() OVER () - 1 AS n FROM predictions WHERE caller = 'owner'),
copies AS (
  INSERT INTO predictions (id, model_id, version, at, caller, input, label, scores, adapters,
                           precision)
  SELECT gen_random_uuid(), model_id, version, at - i * interval '1 second', 'copy',
         encode(sha256(i::text::bytea), 'hex'), label, scores, adapters, precision
  FROM generate_series(%s::integer, %s::integer) i JOIN real ON n = i %% (SELECT count(*) FROM real)
  RETURNING id, model_id, at, adapters)
INSERT INTO prediction_adapters
SELECT model_id, (part->>'task')::integer, at, id FROM copies, jsonb_array_elements(adapters) part
"""


def connect(stack: Stack) -> Any:
    return psycopg.connect(
        stack.setting("ACCRETE_DB_URL").removeprefix("jdbc:").split("?")[0],
        user=stack.setting("ACCRETE_DB_USER"),
        password=stack.setting("ACCRETE_DB_PASSWORD"),
        autocommit=True,
    )


def time_searches(stack: Stack, model: str, answer: Any) -> dict[str, list[float]]:
    """For a model of five tasks. The searches are for what one of its answers has."""
    with connect(stack) as database:
        (middle,) = next(
            database.execute(
                "SELECT min(at) + (max(at) - min(at)) / 2 FROM predictions WHERE model_id = 1"
            )
        )
    adapter, since = answer["adapters"][-1]["digest"], quote(middle.isoformat())
    searches = {
        "an adapter": f"adapter={adapter}",
        "an adapter, from the middle": f"adapter={adapter}&from={since}",
        "the first adapter, newest first": "task=1&order=newest",
        "a version, from the middle": f"version=3&from={since}",
        "a label": f"label={quote(answer['label'])}",
        "an image": f"input={answer['input']}",
        "an adapter and a version": f"adapter={adapter}&version=5",
        "an adapter and a version without it": f"adapter={adapter}&version=3",
    }
    api, route = stack.connect(), f"/models/{model}/predictions?"
    calls = {name: partial(api.call, "GET", route + query) for name, query in searches.items()}
    return race(calls, 15, warm_ups=5)


def main() -> None:
    with scratch_stack(MODEL, Path(sys.argv[1]), 5) as (stack, files):
        stack.run("predict", f"{MODEL}@3", *files[:60])
        answer = stack.run("predict", MODEL, *files)[-1]
        timings = []
        for first, last in ((1, 10_000), (10_001, 1_000_000)):
            with connect(stack) as database:
                database.execute(COPY, (first, last))
                database.execute("ANALYZE")
            timings.append(time_searches(stack, MODEL, answer))
        print(f"{'Search':<38}{'median ms':>11}{'worst ms':>10}{'over 10,000':>13}")
        for name, worst in timings[1].items():
            small, large = (statistics.median(times[name]) for times in timings)
            print(
                f"{name:<38}{1000 * large:>11.1f}{1000 * max(worst):>10.1f}{large / small:>13.2f}"
            )


if __name__ == "__main__":
    main()
