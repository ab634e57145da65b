# Copy this folder anywhere. Then, with cachenet installed under PREFIX:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX -DCMAKE_BUILD_TYPE=Release && cmake --build build
cmake_minimum_required(VERSION 3.25)
project(plugins LANGUAGES CXX)

find_package(cachenet REQUIRED)
foreach(name lazy_lru one_down summary_cache)
    add_library(${name} MODULE ${name}.cpp)
    set_target_properties(${name} PROPERTIES PREFIX "")
    target_link_libraries(${name} PRIVATE cachenet::plugin)
endforeach()
