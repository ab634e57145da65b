# `cmake --install`, `find_package(cachenet)` and the Debian package.

include(CMakePackageConfigHelpers)

# The installed library is shared, so that its users need none of its dependencies' headers.
add_library(cachenet_shared SHARED $<TARGET_OBJECTS:cachenet>)
get_target_property(dependencies cachenet LINK_LIBRARIES)
target_link_libraries(cachenet_shared PRIVATE ${dependencies})
target_compile_features(cachenet_shared INTERFACE cxx_std_20)
set_target_properties(cachenet_shared PROPERTIES OUTPUT_NAME cachenet EXPORT_NAME cachenet
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
set_target_properties(cachenet_program cachenet_shared PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(cachenet_program cachenet_shared)
add_custom_target(installed_files)
add_dependencies(installed_files cachenet_program)

install(TARGETS cachenet_program)
install(TARGETS cachenet_shared EXPORT cachenet INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/cachenet TYPE INCLUDE)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cachenet)
install(EXPORT cachenet NAMESPACE cachenet:: FILE cachenetConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(cachenetConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/cachenetConfigVersion.cmake DESTINATION ${package_folder})

# The build folder has the Python programs where an installation has them.
set(CACHENET_PYTHON_FOLDER lib/python3/dist-packages CACHE STRING
    "Where the Python package is installed, relative to the prefix")
set(python_folder ${CACHENET_PYTHON_FOLDER})
set(CACHENET_ENVIRONMENT "$ENV{CONDA_PREFIX}" CACHE STRING
    "A conda environment whose Python the installed programs may use")
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/${python_folder})
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/tools/cachenet ${PROJECT_BINARY_DIR}/${python_folder}/cachenet
    SYMBOLIC)
foreach(module report scaling)
    configure_file(cmake/launcher.sh ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cachenet-${module} @ONLY)
    install(PROGRAMS ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cachenet-${module} TYPE BIN)
endforeach()
install(DIRECTORY tools/cachenet DESTINATION ${python_folder} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY examples inputs jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/cachenet
    USE_SOURCE_PERMISSIONS PATTERN *.h5 EXCLUDE)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(FILES packaging/cachenet.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/cachenet.bash RENAME cachenet
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
# Debian's zsh looks in the first folder, and others in the second.
foreach(folder vendor-completions site-functions)
    install(FILES packaging/_cachenet DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder})
endforeach()

find_program(MKDOCS mkdocs)
if(CACHENET_SITE AND MKDOCS)
    file(GLOB_RECURSE pages CONFIGURE_DEPENDS docs/*)
    add_custom_command(OUTPUT site/index.html DEPENDS mkdocs.yml ${pages}
        COMMAND ${MKDOCS} build --quiet -f ${PROJECT_SOURCE_DIR}/mkdocs.yml -d ${PROJECT_BINARY_DIR}/site)
    add_custom_target(site ALL DEPENDS site/index.html)
    add_dependencies(installed_files site)
    install(DIRECTORY ${PROJECT_BINARY_DIR}/site TYPE DOC)
else()
    message(STATUS "Without MkDocs, the manual is installed only as Markdown")
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cachenet developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "openmpi-bin, python3, python3-cloudpickle, python3-h5py, \
python3-matplotlib, python3-numpy, python3-pandas")
include(CPack)
