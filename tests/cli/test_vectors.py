"""Each set of vector instructions gives the same results."""

import subprocess

import pytest

SIZES = {"one size": [],
         "lognormal": ["workload.sizes={law='lognormal', median='40 KB', sigma=1.5}",
                       "cache.capacity=['20 MB', '40 MB', '80 MB']"],
         "pareto": ["workload.sizes={law='pareto', min='1 KB', max='1 MB', shape=1.2}",
                    "cache.capacity=['2 MB', '4 MB', '8 MB']"]}


def run_with(user, vectors, *sets):
    command = user.command("run", "small.toml", "-o", f"{vectors}.h5", "--threads=1",
                           *(f"--set={one}" for one in sets))
    return subprocess.run(command, cwd=user.folder, capture_output=True, text=True,
                          env=user.environment | {"CACHENET_VECTORS": vectors})


@pytest.mark.parametrize("policy", ["lru", "fifo"])
@pytest.mark.parametrize("sizes", SIZES)
def test_wider_vectors_have_the_bits_of_plain_code(user, policy, sizes):
    sets = ["run.requests=2e5", "workload.objects=2e4", "cache.capacity=[500, 1000, 2000]",
            f"cache.policy={policy}"]
    for vectors in ("plain", "avx2", "avx512"):
        assert run_with(user, vectors, *sets, *SIZES[sizes]).returncode == 0
    assert user.differences("plain.h5", "avx2.h5") == ""
    assert user.differences("plain.h5", "avx512.h5") == ""


def test_an_unknown_set_of_vectors_is_refused(user):
    done = run_with(user, "sse9")
    assert done.returncode == 2 and "CACHENET_VECTORS" in done.stderr
    assert "sse9.h5" not in user.files()
