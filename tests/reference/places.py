"""The places where a model scores. Each gives a frame of `prediction` and `p_LABEL` for the rows of a file."""

import contextlib
import io
import json
import os
import re
import runpy
import subprocess
import sys
import urllib.error
import urllib.parse
import urllib.request
from unittest import mock

import numpy as np
import onnx
import onnxruntime
import pandas as pd


def read_cells(source, sep=","):
    return pd.read_csv(source, sep=sep, dtype=str, na_filter=False)


def cells_of(path):
    return read_cells(path, "\t" if ".tsv" in path.name else ",")


def results(table):
    """What was added to a scored table. All but a label and the note become numbers."""
    first = list(table.columns).index("prediction" if "prediction" in table else "PC1")
    table = table.iloc[:, first:].reset_index(drop=True)
    has_labels = any(name.startswith("p_") for name in table)
    numbers = [name for name in table if re.match("p_|PC|confidence_|prediction_", name)]
    return table.astype(dict.fromkeys(numbers + ["prediction"] * ("prediction" in table and not has_labels), float))


def numbered_components(scores):
    return {f"PC{at + 1}": score for at, score in enumerate(scores)}


def scored(tablab, model, data):
    return results(read_cells(io.StringIO(tablab("score", model, data, "--raw").stdout)))


PREDICT = """
import json, pathlib, sys
import numpy as np, onnxruntime

given = json.loads(pathlib.Path(sys.argv[2]).read_bytes())
inputs = {name: np.array(values, dtype) for name, (values, dtype) in given.items()}
print(json.dumps([output.tolist() for output in onnxruntime.InferenceSession(sys.argv[1]).run(None, inputs)]))
"""


def predict_elsewhere(run, graph, inputs):
    given = {name: (values.tolist(), values.dtype.name) for name, values in inputs.items()}
    (path := graph.with_suffix(".inputs")).write_text(json.dumps(given))
    (program := graph.with_name("predict.py")).write_text(PREDICT)
    return map(np.array, json.loads(run(program, graph, path)[0]))


def by_onnx(tablab, model, data, run=None):
    """`run` runs a script, in which another ONNX Runtime then predicts."""
    path = model.with_suffix(".onnx")
    tablab("export", model, "--to", "onnx", "--out", path)
    onnx.checker.check_model(path, full_check=True)
    session, cells = onnxruntime.InferenceSession(path), cells_of(data)
    kinds = {column["spec"]["name"]: column["spec"]["type"] for column in json.loads(model.read_bytes())["columns"]}
    convert = {
        "category": lambda text: text.to_numpy(object),
        "number": lambda text: np.array([float(cell or "nan") for cell in text]),
        "datetime": lambda text: ((pd.to_datetime(text, format="ISO8601") - pd.Timestamp(0)).dt.total_seconds()).values,
    }
    inputs = {port.name: convert[kinds[port.name]](cells[port.name]).reshape(-1, 1) for port in session.get_inputs()}
    prediction, *probabilities = predict_elsewhere(run, path, inputs) if run else session.run(None, inputs)
    classes = json.loads(session.get_modelmeta().custom_metadata_map["classes"])
    if session.get_outputs()[0].name == "components":
        return pd.DataFrame(numbered_components(prediction.T))
    by_class = {f"p_{label}": shares[:, at] for shares in probabilities for at, label in enumerate(classes)}
    return results(pd.DataFrame({"prediction": prediction[:, 0], **by_class}))


def run_script(path, *arguments):
    """Runs an exported script as a program, but in this process, so that Spark starts once."""
    with mock.patch.object(sys, "argv", [str(path), *map(str, arguments)]):
        runpy.run_path(str(path), run_name="__main__")


def spark_output(folder):
    return pd.concat(map(read_cells, sorted(folder.glob("part-*"))))


def by_spark(tablab, model, data, run=run_script):
    job, output = model.with_suffix(".py"), model.with_suffix(".scored")
    tablab("export", model, "--to", "pyspark", "--out", job)
    run(job, data, output, "--raw", "--overwrite")
    return results(spark_output(output))


def records_of(model, data):
    """The rows as JSON has them, with numbers as numbers and `null` for a blank."""
    kinds = {column["spec"]["name"]: column["spec"]["type"] for column in json.loads(model.read_bytes())["columns"]}
    cells = cells_of(data)
    return [
        {name: (float(cell) if kinds[name] == "number" else cell) if cell else None for name, cell in row.items()}
        for row in cells[[name for name in cells if name in kinds]].to_dict("records")
    ]


def frame_of(predictions):
    def columns(row):
        found = numbered_components(row.get("components", [])) or {"prediction": row["prediction"]}
        found |= {f"p_{label}": share for label, share in row["probabilities"].items()}
        for kind, (low, high) in row.get("interval", {}).items():
            found |= {f"{kind}_low": low, f"{kind}_high": high}
        return found | {"note": row["note"]}

    return results(pd.DataFrame(map(columns, predictions)))


def by_node(project, model, data):
    """`project` is a folder in which the package is installed."""
    program = """
        import { readFileSync } from "node:fs";
        import { loadModel } from "tablab-scorer";
        const model = await loadModel(readFileSync(process.argv[1], "utf8"));
        console.log(JSON.stringify(model.score(JSON.parse(readFileSync(0, "utf8")))));
    """
    command, records = ["node", "--input-type=module", "--eval", program, model], json.dumps(records_of(model, data))
    return frame_of(json.loads(subprocess.check_output(command, input=records.encode(), cwd=project)))


@contextlib.contextmanager
def serving(*arguments, **environment):
    """Starts `tablab serve` on a free port of loopback. Gives its process, which has its address as `url`."""
    command = [os.environ["TABLAB"], "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8", env=os.environ | environment) as server:
        try:
            server.url = next(line for line in server.stderr if "http://" in line).split()[-1]
            yield server
        finally:
            server.kill()


def ask(server, path, body=None, method=None, **headers):
    """The status and the body of an answer, parsed if it is JSON."""
    body = body if isinstance(body, bytes | None) else json.dumps(body).encode()
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    request = urllib.request.Request(server.url + urllib.parse.quote(path, "/?=&"), body, headers, method=method)
    try:
        answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
    except urllib.error.HTTPError as error:
        answer = error
    with answer:
        text = answer.read().decode()
        return answer.status, json.loads(text) if "json" in answer.headers["content-type"] else text


def by_server(server, model, data):
    status, answer = ask(server, f"/models/{model.name.removesuffix('.model.json')}/score", records_of(model, data))
    assert status == 200, answer
    return frame_of(answer["predictions"])
