# What plugins are built against, and the library that runs those in Python.

add_library(cachenet_plugin INTERFACE)
target_compile_features(cachenet_plugin INTERFACE cxx_std_20)
target_compile_options(cachenet_plugin INTERFACE -ffp-contract=off)
target_include_directories(cachenet_plugin INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
set_target_properties(cachenet_plugin PROPERTIES EXPORT_NAME plugin)
install(TARGETS cachenet_plugin EXPORT cachenet INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

if(CACHENET_PYTHON_PLUGINS)
    # The first python3 on the PATH may be a private build that has no shared library.
    if(NOT Python3_EXECUTABLE AND NOT DEFINED ENV{CONDA_PREFIX} AND EXISTS /usr/bin/python3-config)
        set(Python3_EXECUTABLE /usr/bin/python3)
    endif()
    set(Python3_USE_STATIC_LIBS OFF)
    find_package(Python3 3.11 COMPONENTS Interpreter Development.Embed)
    find_path(PYBIND11_INCLUDE_DIR pybind11/embed.h)
endif()
if(NOT (CACHENET_PYTHON_PLUGINS AND Python3_FOUND AND PYBIND11_INCLUDE_DIR))
    message(STATUS "Without pybind11 and Python's headers, plugins must be written in C++")
    return()
endif()

# The program loads this library only for a Python plugin, and so runs where there is no Python.
add_library(cachenet_python MODULE ${python_sources})
set(host_folder ${CMAKE_INSTALL_LIBDIR}/cachenet)
file(RELATIVE_PATH package_folder /${host_folder} /${python_folder})
set_target_properties(cachenet_python PROPERTIES OUTPUT_NAME python PREFIX ""
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/${host_folder} INSTALL_RPATH_USE_LINK_PATH ON
    CXX_VISIBILITY_PRESET hidden UNITY_BUILD ON)
target_compile_definitions(cachenet_python PRIVATE
    CACHENET_PYTHON_PROGRAM="${Python3_EXECUTABLE}" CACHENET_PACKAGE_FOLDER="${package_folder}")
target_compile_options(cachenet_python PRIVATE -O1)
target_include_directories(cachenet_python PRIVATE src)
target_include_directories(cachenet_python SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
target_link_libraries(cachenet_python PRIVATE cachenet_plugin Python3::Python)
add_dependencies(installed_files cachenet_python)
install(TARGETS cachenet_python DESTINATION ${host_folder})
