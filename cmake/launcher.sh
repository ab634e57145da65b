#!/usr/bin/env bash
# Runs a program of cachenet's Python package, with a Python that has what it needs.
here=$(dirname "$(readlink -f "$0")")
export PYTHONPATH=$here/../@python_folder@${PYTHONPATH:+:$PYTHONPATH}
export CACHENET_BIN=$here
finds='from importlib.util import find_spec as f; assert f("h5py") and f("pandas") and f("matplotlib")'
for python in python3 "$here/python3" "@CACHENET_ENVIRONMENT@/bin/python3" /usr/bin/python3; do
    "$python" -c "$finds" 2>/dev/null && exec "$python" -m cachenet.@module@ "$@"
done
echo "cachenet-@module@: needs a python3 with h5py, pandas and matplotlib" >&2
exit 1
