set(CACHENET_PYTHON python3 CACHE STRING "A Python that has pytest and h5py")
set(public_data "$ENV{CACHENET_TEST_DATA}")
if(NOT public_data)
    set(public_data ${PROJECT_SOURCE_DIR}/../shared/data)
endif()
set(CACHENET_TEST_DATA ${public_data} CACHE PATH
    "Public traces and topologies; the tests that read them are skipped without")
find_package(GTest REQUIRED)
include(GoogleTest)

# The tests spend their time in the library, so they are compiled for a quick build.
# At that level GCC takes members of nested aggregates for uninitialised, wrongly.
add_compile_options(-O1 $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(cachenet_tests ${unit_sources})
set_target_properties(cachenet_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 9)
target_include_directories(cachenet_tests PRIVATE .)
target_compile_definitions(cachenet_tests PRIVATE
    CACHENET_INPUTS="${PROJECT_SOURCE_DIR}/inputs" CACHENET_TEST_DATA="${CACHENET_TEST_DATA}")
target_link_libraries(cachenet_tests PRIVATE cachenet cachenet_internals GTest::gmock_main)
gtest_discover_tests(cachenet_tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
    PROPERTIES TIMEOUT 600 ENVIRONMENT OMP_WAIT_POLICY=passive)

add_executable(engine_on_ranks parallel/engine_on_ranks.cpp)
target_include_directories(engine_on_ranks PRIVATE .)
target_link_libraries(engine_on_ranks PRIVATE cachenet cachenet_internals)

add_executable(own_mpi faults/own_mpi.cpp)
target_compile_definitions(own_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(own_mpi PRIVATE cachenet MPI::MPI_C)

foreach(source ../examples/plugins/lazy_lru ../examples/plugins/one_down
        ../examples/plugins/summary_cache plugins/others)
    get_filename_component(name ${source} NAME)
    add_library(${name} MODULE ${source}.cpp)
    set_target_properties(${name} PROPERTIES
        PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
    target_link_libraries(${name} PRIVATE cachenet_plugin)
endforeach()

file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(script ${scripts})
    # Each function is a test of its own, so that one that skips shows as skipped.
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
    file(STRINGS ${script} definitions REGEX "^def test_")
    foreach(definition ${definitions})
        string(REGEX MATCH "test_[a-z0-9_]+" function "${definition}")
        set(name ${script}::${function})
        add_test(NAME ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
            COMMAND ${CACHENET_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${name})
        set_tests_properties(${name} PROPERTIES TIMEOUT 900 SKIP_RETURN_CODE 77 ENVIRONMENT
            "CACHENET_PROGRAMS=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};CACHENET_TEST_DATA=${CACHENET_TEST_DATA}")
        if(script MATCHES "^cluster/")
            set_tests_properties(${name} PROPERTIES RESOURCE_LOCK ${script})
        elseif(script MATCHES "real_servers")
            set_tests_properties(${name} PROPERTIES RUN_SERIAL ON)
        endif()
    endforeach()
endforeach()
