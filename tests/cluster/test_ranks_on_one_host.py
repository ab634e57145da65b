"""How ranks on one host start, and when they even out their work."""

import re

import pytest

SEVERAL_WINDOWS = """
run.requests = 4e6
topology.levels = [64, 8, 1]
workload = { objects = 1e6, zipf = 0.9, ttl = "10 min" }
cache = { capacity = [1e3, 5e3, 2e4], age = "ignored" }
strategy.name = "lce"
"""


def transports_loaded(user, **variables):
    """The components for messages that Open MPI loads for two ranks, by its own log."""
    environment = {name: value for name, value in user.environment.items()
                   if name != "OMPI_MCA_btl"}
    environment |= {"OMPI_MCA_pml_base_verbose": "10", "HOME": str(user.folder)} | variables
    done = user("run", "small.toml", "--force", ranks=2, environment=environment)
    loaded = set(re.findall(r"found loaded component (\w+)", done.stdout + done.stderr))
    if not loaded:
        pytest.skip("the MPI is not Open MPI")
    return loaded


def test_ranks_on_one_host_skip_the_networks_unless_the_user_chooses_a_transport(user):
    assert transports_loaded(user) == {"ob1"}
    assert transports_loaded(user, OMPI_MCA_btl="self,vader") > {"ob1"}
    (user.folder / ".openmpi").mkdir()
    user.write(".openmpi/mca-params.conf", "btl = self,vader\n")
    assert transports_loaded(user) > {"ob1"}


def test_ranks_on_one_host_connect_where_the_site_rules_out_shared_memory(user):
    user.write("openmpi-mca-params.conf", "pml = ucx\nbtl = ^vader,sm,tcp\n")
    assert transports_loaded(user, OPAL_SYSCONFDIR=str(user.folder)) == {"ob1"}


def test_no_process_moves_for_the_work_of_a_pipeline_that_is_still_filling(user):
    """Of four windows, three have passed before the root has worked. It is then too late to move.
    Until then the rank with the root and few edges seems nearly idle."""
    user.run(user.write("few.toml", SEVERAL_WINDOWS), "--window=1000000", ranks=2)
    with user.open("out.h5") as results:
        assert results["provenance"].attrs["moves"] == 0
