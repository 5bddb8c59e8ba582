"""What the reference tests share. `TABLAB` names the command, and `TABLAB_NPM` the built JavaScript package."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
os.environ.setdefault("PYSPARK_PYTHON", sys.executable)

SAMPLES = Path(__file__).resolve().parents[2] / "web/static/samples"


@pytest.fixture(scope="session")
def samples():
    return SAMPLES


@pytest.fixture(scope="session")
def tablab():
    """Runs the command, checks its exit code, and gives the finished process."""

    def run(*arguments, code=0):
        done = subprocess.run(
            [os.environ["TABLAB"], *map(str, arguments)], capture_output=True, encoding="utf-8", check=False
        )
        assert done.returncode == code, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def spark():
    """One local session for all tests, as each start takes seconds."""
    from pyspark.sql import SparkSession

    settings = {"spark.ui.enabled": "false", "spark.sql.shuffle.partitions": "2"}
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()
