"""The package works when installed from a wheel or from a git URL, away from this folder."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
import zipfile
from pathlib import Path

import pytest

from tests.support.source import copy_source
from xlhydro.setup.environment import ENGINE


def run(*command, cwd):
    # As on a user's computer, the libraries are compiled once and not for each command.
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    done = subprocess.run([*map(str, command)], cwd=cwd, env=variables, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def source(tmp_path):
    return copy_source(tmp_path / "source")


def assert_installs_and_calculates(requirement, folder, own_dependencies):
    venv.create(folder / "env", symlinks=sys.platform != "win32")
    scripts = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    python = shutil.which("python", path=scripts)
    if own_dependencies:
        # The quicker tool; the installer's tests have pip fetch them.
        run(sys.executable, "-m", "uv", "pip", "install", "--no-cache", "--python", python, requirement, cwd=folder)
    else:
        # A path in a .pth file is not searched for more of them, so this project's own editable install stays out.
        packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder).strip())
        (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
        options = ["--no-compile", "--no-deps", "--ignore-installed"]
        run(sys.executable, "-m", "pip", "--python", python, "install", *options, requirement, cwd=folder)

    command = shutil.which("xlhydro", path=scripts)
    assert str(folder / "env") in run(python, "-c", "import xlhydro; print(xlhydro.__file__)", cwd=folder)
    depth = run(command, "calc", "--json", '=NORMAL_DEPTH("10 m3/s",0.014,0.0004,4,2)', cwd=folder)
    assert json.loads(depth) == pytest.approx(1.22513855512)
    run(command, "new", "pipeline-profile", "main.xlsx", cwd=folder)
    run(command, "recalc", "main.xlsx", cwd=folder)


def test_a_wheel_brings_all_that_it_needs(source, tmp_path):
    run(sys.executable, "-m", "build", "--wheel", "--installer=uv", "--outdir", tmp_path / "dist", source, cwd=tmp_path)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    packaged = {path.relative_to(source).as_posix() for path in (source / "xlhydro").rglob("*") if path.is_file()}
    assert packaged <= set(zipfile.ZipFile(wheel).namelist())
    assert_installs_and_calculates(wheel, tmp_path, own_dependencies=True)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_a_git_url(source, tmp_path):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], [*author, "commit", "-m", "source"]):
        run("git", *step, cwd=source)
    assert_installs_and_calculates(f"git+{source.as_uri()}", tmp_path, own_dependencies=False)


def test_the_installer_tries_for_the_engine_that_the_package_names():
    assert f'"{ENGINE};' in (Path(__file__).parents[1] / "pyproject.toml").read_text()
