# From the top of a clone:
#   rattler-build build --recipe packaging/conda --channel conda-forge --output-dir FOLDER
package:
  name: cachenet
  version: 0.1.0

source:
  path: ../..

build:
  script:
    - >-
      cmake -B build-conda -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX=$PREFIX
      -DPython3_EXECUTABLE=$PYTHON -DCACHENET_PYTHON_FOLDER=${SP_DIR#$PREFIX/}
    - cmake --build build-conda --parallel $CPU_COUNT
    - cmake --install build-conda

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake >=3.25
    - ninja
    - mkdocs-material
  host:
    - openmpi
    - hdf5 * nompi*
    - libboost-devel
    - libgomp
    - libiconv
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
    - python 3.13.*
    - libpython
    - pybind11
  run:
    - python
    - libpython
    - cloudpickle
    - h5py
    - matplotlib-base
    - numpy
    - pandas

tests:
  - script:
      - cachenet run $PREFIX/share/cachenet/examples/plugins/study.toml
      - cachenet-report study.h5

about:
  summary: A parallel simulator of cache networks
