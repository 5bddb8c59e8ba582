"""What the reference tests share.

`TABLAB` names the command, `TABLAB_NPM` the built JavaScript package, and `TABLAB_COLAB_PYTHON` an interpreter that has
`requirements-colab.txt`.
"""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import colab
import pytest

pytest.register_assert_rewrite("scripts")

os.environ.setdefault("SPARK_LOCAL_IP", "127.0.0.1")
os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
# A forest's threads race over Python's warning filters, which now and then gives a warning.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "1")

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
def on_colab():
    with colab.started(os.environ["TABLAB_COLAB_PYTHON"]) as run:
        yield run


@pytest.fixture(params=["newest", "colab"])
def run(request):
    """Runs a script on each set of versions, and gives what it printed and its warnings."""
    return request.getfixturevalue("on_colab") if request.param == "colab" else colab.run_here


@pytest.fixture(scope="session")
def spark():
    """One local session for all tests, as each start takes seconds."""
    from pyspark.sql import SparkSession

    settings = {"spark.ui.enabled": "false", "spark.sql.shuffle.partitions": "2"}
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    yield session
    session.stop()


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A folder outside the checkout, in which the packed package is installed."""
    project = tmp_path_factory.mktemp("project")
    (project / "package.json").write_text('{"type": "module"}')
    npm = partial(subprocess.check_output, cwd=project, encoding="utf-8")
    archive = npm([shutil.which("npm"), "pack", "--silent", os.environ["TABLAB_NPM"]]).strip()
    npm([shutil.which("npm"), "install", "--offline", "--no-audit", "--no-fund", f"./{archive}"])
    return project
