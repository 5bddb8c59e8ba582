"""A scorer that follows only docs/model-file.md gives the stored predictions of the version 1 models."""

import datetime
import json
import math
from pathlib import Path

import numpy as np
import pytest

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures/v1"
EXPECTED = json.loads((FIXTURES / "predictions.json").read_bytes())
# Those that these models use.
OPERATIONS = {
    "divide": lambda a, b: a / b if b else None,
    "concat": str.__add__,
    "to_datetime": datetime.datetime.fromisoformat,
}
PARTS = {"hour": lambda t: t.hour, "month": lambda t: t.month, "year": lambda t: t.year, "weekday": "{:%A}".format}


def evaluate(nodes, row):
    values = []
    for node in nodes:
        ((kind, content),) = node.items()
        if kind == "call":
            arguments = [values[at] for at in content[1]]
            values.append(None if None in arguments else OPERATIONS[content[0]](*arguments))
        else:
            values.append(row[content["name"]] if kind == "column" else content)
    return values[-1]


def encode(feature, row):
    """What trees see, what the other learners see, and how many levels there are."""
    value = row[feature["column"]]
    value = PARTS[feature["part"]](value) if value and "part" in feature else value
    if number := feature["encoding"].get("number"):
        return value, 0 if value is None or not number["scale"] else (value - number["mean"]) / number["scale"], None
    levels = feature["encoding"]["category"]["levels"]
    index = [*levels, None, value].index(value)
    return index, index, len(levels)


def leaf(tree, features):
    node = 0 if tree["feature"] else -1
    while node >= 0:
        (value, _, levels), threshold = features[tree["feature"][node]], tree["threshold"][node]
        if levels is not None:
            left = value in tree["sets"][int(threshold)]
        else:
            left = tree["blank_left"][node] if value is None else value <= threshold
        node = tree["left" if left else "right"][node]
    return np.reshape(tree["values"], (len(tree["rows"]), -1))[-1 - node]


def softmax(scores):
    return np.exp(scores - max(scores)) / np.exp(scores - max(scores)).sum()


def predict(kind, fitted, features, classes):
    if kind == "forest":
        mean = np.mean([leaf(tree, features) for tree in fitted], axis=0)
        return [1 - mean[0], mean[0]] if classes == 2 else mean
    if kind == "knn":
        rows = np.reshape(fitted["rows"], (-1, len(features))).T
        squared = sum(
            (own - z) ** 2 if n is None else 2 * (own != z) for own, (_, z, n) in zip(rows, features, strict=True)
        )
        nearest = np.argsort(squared)[: fitted["k"]]
        votes = 1.0 * (squared[nearest] == 0) if min(squared) == 0 else squared[nearest] ** -0.5
        return np.bincount(np.array(fitted["targets"], int)[nearest], votes, classes) / votes.sum()
    if kind == "naive_bayes":
        scores = np.array(fitted["log_priors"])
        for evidence, (value, z, levels) in zip(fitted["evidence"], features, strict=True):
            if levels is None and value is not None:
                means, variances = (np.array(evidence["normal"][key]) for key in ("means", "variances"))
                scores -= (np.log(variances) + (z - means) ** 2 / variances) / 2
            elif levels is not None and value <= levels:
                scores += evidence["levels"][value]
        return softmax(scores)
    if kind == "linear":
        terms = [term for _, z, n in features for term in ([z] if n is None else np.arange(n + 1) == z)]
        scores = fitted["intercepts"] + np.dot(fitted["weights"], terms)
    else:
        leaves = np.reshape([leaf(tree, features) for tree in fitted["trees"]], (-1, len(fitted["base"])))
        scores = fitted["base"] + leaves.sum(axis=0)
    return softmax(np.array([0, *scores]) if classes == 2 else scores) if classes else scores


@pytest.mark.parametrize("name", EXPECTED)
def test_the_description_is_enough(name):
    model = json.loads((FIXTURES / f"{name}.model.json").read_bytes())
    target, ((kind, fitted),) = model["target"], model["predictor"].items()
    for row, expected in zip(json.loads((FIXTURES / "cases.json").read_bytes()), EXPECTED[name], strict=True):
        for step in (step for step in model["steps"] if "derive" in step):
            row[step["derive"]] = evaluate(step["expr"], row)
        found = predict(kind, fitted, [encode(feature, row) for feature in model["features"]], len(target["classes"]))
        if not target["classes"]:
            assert math.isclose(found[0], expected["prediction"])
            continue
        chosen = np.argmax(found)
        if target["threshold"] is not None:
            chosen = target["positive"] if found[target["positive"]] >= target["threshold"] else 1 - target["positive"]
        assert target["classes"][chosen] == expected["prediction"]
        np.testing.assert_allclose(found, expected["probabilities"], atol=1e-12)
