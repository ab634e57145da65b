cmake_minimum_required(VERSION 3.25)
project(cachenet VERSION 0.1.0 DESCRIPTION "A parallel simulator of cache networks" LANGUAGES C CXX)

option(CACHENET_NATIVE "Tune for this machine's processor" OFF)
option(CACHENET_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(CACHENET_FUZZ "Build the fuzz targets, with clang" OFF)
option(CACHENET_SIMGRID "Build the program for SimGrid's simulated MPI too" OFF)
option(CACHENET_ISAL "Read gzip with ISA-L if it is installed, and else with zlib" ON)
option(CACHENET_PYTHON_PLUGINS "Run plugins in Python, if pybind11 and Python's headers are there" ON)
option(CACHENET_SITE "Build the manual as a site, if MkDocs is installed; it needs the Material theme" ON)
option(CACHENET_TESTS "Build the tests" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Release, RelWithDebInfo or Debug" FORCE)
endif()
include(GNUInstallDirs)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# A fused multiply-add rounds differently, and results must not depend on the processor.
add_compile_options(-Wall -Wextra -Wpedantic -ffp-contract=off)
# GCC joins the fields of a record into vectors, whose loads then wait for the stores just before.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-tree-slp-vectorize>)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition> -fvisibility-inlines-hidden)
if(CACHENET_NATIVE)
    add_compile_options(-march=native)
endif()
if(CACHENET_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    add_compile_definitions(CACHENET_SANITIZE)
    add_link_options(-fsanitize=address,undefined)
endif()

if(CACHENET_FUZZ)
    add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# Asked for a version, some packages refuse all later major versions, and simdjson even later minor
# ones. So any version is found, and then compared with the oldest that is known to work.
macro(find_at_least package oldest)
    find_package(${package} REQUIRED)
    if(${package}_VERSION VERSION_LESS ${oldest})
        message(FATAL_ERROR "${${package}_DIR} has ${package} ${${package}_VERSION}, but cachenet needs "
            "${oldest} or later. Name a newer one with -D${package}_DIR=FOLDER.")
    endif()
endmacro()

if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # Boost is found by its own CMake files.
endif()
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(fmt 8 REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(MPI REQUIRED COMPONENTS C)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(BZip2 REQUIRED)
find_package(Iconv REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
find_package(pugixml REQUIRED)
find_at_least(simdjson 2.2)
find_at_least(tomlplusplus 3)
find_path(METIS_INCLUDE_DIR metis.h REQUIRED)
find_library(METIS_LIBRARY metis REQUIRED)
# RHEL 8 and Ubuntu 22.04 have no CMake files for zstd.
find_path(ZSTD_INCLUDE_DIR zstd.h REQUIRED)
find_library(ZSTD_LIBRARY zstd REQUIRED)
# Only LEMON's templates are used, so its library is not linked.
find_path(LEMON_INCLUDE_DIR lemon/network_simplex.h REQUIRED)

# What it takes to include the headers in src/, which are not installed.
add_library(cachenet_internals INTERFACE)
target_include_directories(cachenet_internals INTERFACE src)
target_link_libraries(cachenet_internals INTERFACE Boost::headers fmt::fmt)

file(GLOB program_sources CONFIGURE_DEPENDS src/cli/*.cpp)
file(GLOB python_sources CONFIGURE_DEPENDS src/python/*.cpp)

add_library(cachenet STATIC)
include(cmake/units.cmake)
add_library(cachenet::cachenet ALIAS cachenet)
target_compile_features(cachenet PUBLIC cxx_std_20)
target_include_directories(cachenet PUBLIC include)
target_compile_definitions(cachenet PRIVATE
    CACHENET_VERSION="${PROJECT_VERSION}" CACHENET_LIBRARY_FOLDER="${CMAKE_INSTALL_LIBDIR}"
    OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX ZLIB_CONST LEMON_ONLY_TEMPLATES)
target_link_libraries(cachenet PRIVATE
    cachenet_internals hdf5::hdf5 MPI::MPI_C OpenMP::OpenMP_CXX tomlplusplus::tomlplusplus
    BZip2::BZip2 Iconv::Iconv LibLZMA::LibLZMA ZLIB::ZLIB ${ZSTD_LIBRARY} pugixml::pugixml simdjson::simdjson
    ${METIS_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(cachenet SYSTEM PRIVATE ${METIS_INCLUDE_DIR} ${ZSTD_INCLUDE_DIR} ${LEMON_INCLUDE_DIR})

find_path(ISAL_INCLUDE_DIR isa-l/igzip_lib.h)
find_library(ISAL_LIBRARY isal)
if(CACHENET_ISAL AND ISAL_INCLUDE_DIR AND ISAL_LIBRARY)
    set_source_files_properties(src/io/unpacking.cpp PROPERTIES COMPILE_DEFINITIONS CACHENET_ISAL)
    target_include_directories(cachenet SYSTEM PRIVATE ${ISAL_INCLUDE_DIR})
    target_link_libraries(cachenet PRIVATE ${ISAL_LIBRARY})
else()
    message(STATUS "Without ISA-L, gzip is read with zlib, which is slower")
endif()

add_executable(cachenet_program ${program_sources})
set_target_properties(cachenet_program PROPERTIES OUTPUT_NAME cachenet
    UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(cachenet_program PRIVATE ${quick_to_compile})
target_link_libraries(cachenet_program PRIVATE cachenet cachenet_internals Boost::program_options)

if(CACHENET_SIMGRID)
    find_path(SMPI_INCLUDE_DIR smpi.h PATH_SUFFIXES smpi REQUIRED)
    find_library(SIMGRID_LIBRARY simgrid REQUIRED)
    add_library(cachenet_smpi MODULE ${program_sources} src/engine/mpi_communicator.cpp)
    set_target_properties(cachenet_smpi PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    target_include_directories(cachenet_smpi SYSTEM PRIVATE ${SMPI_INCLUDE_DIR})
    target_compile_definitions(cachenet_smpi PRIVATE SMPI_NO_OVERRIDE_MALLOC)
    target_link_libraries(cachenet_smpi PRIVATE
        ${SIMGRID_LIBRARY} cachenet cachenet_internals Boost::program_options)
endif()

add_executable(bench_baseline EXCLUDE_FROM_ALL tools/benchmarks/baseline.cpp)

add_executable(bench_limit EXCLUDE_FROM_ALL tools/benchmarks/limit.cpp)
target_link_libraries(bench_limit PRIVATE cachenet cachenet_internals)

add_executable(bench_without EXCLUDE_FROM_ALL tools/benchmarks/without_path.cpp)
target_link_libraries(bench_without PRIVATE cachenet cachenet_internals)

include(cmake/install.cmake)
include(cmake/plugins.cmake)

if(CACHENET_FUZZ)
    add_subdirectory(tests/fuzz)
endif()
if(CACHENET_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
