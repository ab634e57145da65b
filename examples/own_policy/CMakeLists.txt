# Copy this folder anywhere. Then, with cachenet installed under PREFIX:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/own_policy study.toml
cmake_minimum_required(VERSION 3.25)
project(own_policy LANGUAGES CXX)

find_package(cachenet 0.1 REQUIRED)
add_executable(own_policy own_policy.cpp)
target_link_libraries(own_policy PRIVATE cachenet::cachenet)
