# What cachenet needs from conda-forge. The scripts in tools/ use it where they cannot install
# Debian's packages.
name: cachenet
channels:
  - conda-forge
  - nodefaults
dependencies:
  # The program
  - binutils
  - c-compiler
  - cxx-compiler
  - cmake >=3.25
  - make
  - ninja
  - openmpi
  - hdf5 =*=nompi*
  - libboost-devel
  - bzip2
  - fmt
  - isa-l
  - lemon
  - liblzma-devel
  - metis
  - pugixml
  - simdjson
  - tomlplusplus
  - zlib
  - zstd
  # Python plugins, tables and reports
  - python 3.13.*
  - pybind11
  - cloudpickle
  - h5py
  - matplotlib-base
  - numpy
  - pandas
  # The manual and the tests
  - mkdocs-material
  - gmock
  - gtest
  - networkx
  - pip
  - pytest
  - setuptools
  - strace
  - wheel
