"""An installed cachenet, in another folder and for a user who is not root."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import h5py
import pytest
from conftest import ENVIRONMENT, IS_SANITIZED, PROGRAMS, ROOT
from pages import follow

BUILD = PROGRAMS.parent
pytestmark = pytest.mark.skipif(IS_SANITIZED, reason="a sanitized build is not for installing")


@pytest.fixture
def home():
    with tempfile.TemporaryDirectory(prefix="cachenet home ") as name:
        Path(name).chmod(0o777)
        yield Path(name)


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def as_a_user(home, *command):
    nobody = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
    return call(*command, cwd=home, **nobody,
                env=ENVIRONMENT | {"HOME": str(home), "PATH": os.environ["PATH"]})


def follow_as_a_user(home, page, prefix, package=None):
    def run(*command):
        as_a_user(home, "env", f"PATH={prefix}/bin:{Path(sys.executable).parent}:/usr/bin:/bin",
                  f"PYTHONPATH={package or prefix / 'lib/python3/dist-packages'}",
                  f"PREFIX={prefix}", *command)
    follow(f"docs/tutorials/{page}.md", home, run, sys.executable)


def check_the_first_tutorial(home, prefix, package=None):
    follow_as_a_user(home, "first-study", prefix, package)
    assert "BIG" in (home / "cdn.html").read_text()
    with h5py.File(home / "mine.h5") as results:
        assert results["runs/1/summary/hits"][()] > results["runs/0/summary/hits"][()]


def test_from_a_prefix_with_plugins_and_a_program_from_outside(home):
    prefix = home / "prefix"
    call("cmake", "--install", BUILD, "--prefix", prefix)
    assert os.access(prefix / "share/cachenet/jobs/submit", os.X_OK)
    follow_as_a_user(home, "research", prefix)
    assert (home / "figure.pdf").read_bytes().startswith(b"%PDF")
    with h5py.File(home / "python.h5") as python, h5py.File(home / "idea.h5") as cpp:
        assert all(run["summary/hits"][()] == cpp[run.name]["summary/hits"][()]
                   for run in python["runs"].values())

    for example, copy in (("own_policy", "idea"), ("plugins", "plugins")):
        as_a_user(home, "cp", "-r", prefix / "share/cachenet/examples" / example, copy)
        as_a_user(home, "cmake", "-S", copy, "-B", f"{copy}/build", f"-DCMAKE_PREFIX_PATH={prefix}")
        as_a_user(home, "cmake", "--build", f"{copy}/build")
    libraries = [str(path) for path in home.glob("plugins/build/*.so")]
    tables = [as_a_user(home, prefix / "bin/cachenet", "run", "plugins/study.toml", "--force",
                        "--set=run.requests=5e3", "--set=run.warmup=0", *more)
              for more in ([], [f"--set=run.plugins={libraries}"])]
    assert tables[0] == tables[1] and "Summary Cache" in tables[0]

    lines = as_a_user(home, home / "idea/build/own_policy", "idea/study.toml").splitlines()
    ratios = {name: float(ratio) for name, ratio in (line.split(": ") for line in lines)}
    assert ratios["second chance"] > ratios["FIFO"] + 0.01


def test_from_the_debian_package(home):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("a Debian package needs dpkg-dev")
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", home / "package")
    package, = home.glob("package/*.deb")
    assert "libhdf5" in call("dpkg-deb", "--field", package, "Depends")
    call("dpkg-deb", "--extract", package, home / "system")
    check_the_first_tutorial(home, home / "system/usr")
    for file in ("man/man1/cachenet.1", "bash-completion/completions/cachenet",
                 "zsh/vendor-completions/_cachenet", "doc/cachenet/docs/index.md"):
        assert (home / "system/usr/share" / file).exists()


def test_the_python_package_installs_by_itself(home):
    shutil.copytree(ROOT / "tools", home / "source")
    call(sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation",
         "--target", home / "site", home / "source")
    assert (home / "site/cachenet/py.typed").exists()
    assert "--figures" in call(home / "site/bin/cachenet-report", "--help",
                               env=os.environ | {"PYTHONPATH": str(home / "site")})


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_the_python_functions_work_from_an_installed_package(home, way):
    source, pip = home / "source", [sys.executable, "-m", "pip"]
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    shutil.copytree(ROOT / "tools", source / "tools")
    shutil.copy(ROOT / "pyproject.toml", source)
    if way == "wheel":
        call(*pip, "wheel", *offline, "--wheel-dir", home, source)
        package, = home.glob("*.whl")
    else:
        call("git", "init", source)
        call("git", "add", ".", cwd=source)
        call("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m",
             "Test", cwd=source)
        package = "git+" + source.as_uri()
    call(*pip, "install", *offline, "--target", home / "site", package)
    shutil.rmtree(source)
    code = ("import cachenet; study = cachenet.run({'run.requests': 100, 'topology.levels': [1], "
            "'workload': {'objects': 1, 'zipf': 1}, 'cache.capacity': 1, 'strategy.name': 'lce'}); "
            "cachenet.figures.latency(study); print(study.runs.hits[0], cachenet.__file__)")
    printed = call(sys.executable, "-c", code, cwd=home,
                   env=ENVIRONMENT | {"PYTHONPATH": str(home / "site"), "PATH": str(PROGRAMS)})
    assert printed.startswith(f"99 {home}/site")
    if way == "git":
        call("cmake", "--install", BUILD, "--prefix", home / "prefix")
        check_the_first_tutorial(home, home / "prefix", package=home / "site")


def test_the_package_is_the_same_from_the_top_and_from_its_folder():
    top, own = (tomllib.loads((ROOT / folder / "pyproject.toml").read_text())
                for folder in (".", "tools"))
    assert top["project"] == own["project"]
    assert top["tool"]["setuptools"] == own["tool"]["setuptools"] | {"package-dir": {"": "tools"}}


def test_later_major_versions_of_dependencies_are_accepted(home):
    def configure(version):
        """Configures with empty packages that, like the real ones, refuse other major versions."""
        for name in ("simdjson", "tomlplusplus"):
            (home / f"{name}-config.cmake").write_text(
                f"add_library({name}::{name} INTERFACE IMPORTED)")
            (home / f"{name}-config-version.cmake").write_text(
                f"set(PACKAGE_VERSION {version}.1)\n"
                f"if(PACKAGE_FIND_VERSION_MAJOR EQUAL {version})\n"
                "set(PACKAGE_VERSION_COMPATIBLE TRUE)\nendif()\n")
        return subprocess.run(["cmake", "-S", ROOT, "-B", home / "build", f"-Dsimdjson_DIR={home}",
                               f"-Dtomlplusplus_DIR={home}"], capture_output=True, text=True)

    assert configure(4).returncode == 0
    # CMake looks elsewhere if the package in the named folder refuses.
    cache = (home / "build/CMakeCache.txt").read_text().splitlines()
    assert sum(line.endswith(f"={home}") for line in cache) == 2
    assert "needs 2.2 or later" in " ".join(configure(1).stderr.split())
