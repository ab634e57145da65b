# The library's sources, joined into a few large units.
#
# Half of the compiler's time goes to headers and to templates that many files share, and a unit
# pays for those only once. Names in anonymous namespaces must therefore differ within a unit.
#
# A function with the attribute `flatten` takes in all that it calls from its own unit. So the
# drivers, the strategies and the parsers stay apart from what they call, or they would take several
# times as long to compile.

# Code that does little for each request is optimised less.
set(quick_to_compile $<$<CONFIG:Release>:-O1>)

# add_unit(NAME FOLDER... [OPTIONS OPTION...]) takes the files of these folders of src/ that no
# earlier unit has. A FOLDER may also be one file. Units are compiled in the order of their names,
# the slowest first, so that no core is left with one at the end.
function(add_unit name)
    cmake_parse_arguments(PARSE_ARGV 1 unit "" "" OPTIONS)
    list(TRANSFORM unit_UNPARSED_ARGUMENTS APPEND "/*.cpp" REGEX "^[^.]+$")
    list(TRANSFORM unit_UNPARSED_ARGUMENTS PREPEND ${PROJECT_SOURCE_DIR}/src/)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${unit_UNPARSED_ARGUMENTS})
    list(REMOVE_ITEM sources ${taken_sources})
    set(taken_sources ${taken_sources} ${sources} PARENT_SCOPE)
    list(TRANSFORM sources REPLACE "(.+)" "#include \"\\1\"\n")
    string(JOIN "" text ${sources})
    set(unit ${PROJECT_BINARY_DIR}/units/${name}.cpp)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text}" @ONLY)
    target_sources(cachenet PRIVATE ${unit})
    set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS "${unit_OPTIONS}")
endfunction()

# These are compiled by themselves. Another MPI's communicator can then take the place of the first,
# and the others have options of their own.
set(taken_sources src/engine/mpi_communicator.cpp src/workload/size_law.cpp src/io/unpacking.cpp)
list(TRANSFORM taken_sources PREPEND ${PROJECT_SOURCE_DIR}/)
set(single_sources ${taken_sources})
# A loop of square roots takes vector instructions only if it need not set errno.
set_source_files_properties(src/workload/size_law.cpp PROPERTIES COMPILE_OPTIONS -fno-math-errno)

# A subfolder or a file must be taken before its folder is, so keep the order of these lines.
add_unit(1_caches cache)
add_unit(8_formats trace/formats)
add_unit(2_requests io trace workload recorder node strategy/big strategy/cloud strategy/vip
    engine/merge.cpp engine/wire.cpp results/tally.cpp commands/curve_passes.cpp
    analysis/stack_distances.cpp)
add_unit(3_studies upgrade study prediction commands OPTIONS ${quick_to_compile})
add_unit(4_scenarios config plugin scenario spec network/formats results OPTIONS ${quick_to_compile})
add_unit(5_strategies strategy)
add_unit(6_engine core network analysis bounds engine OPTIONS $<$<CONFIG:Release>:-O2>)
add_unit(7_drivers driver)
target_sources(cachenet PRIVATE ${single_sources})
