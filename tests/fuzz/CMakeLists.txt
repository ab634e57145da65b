add_executable(cachenet_fuzz main.cpp ../support/fuzz_targets.cpp)
target_include_directories(cachenet_fuzz PRIVATE ..)
target_link_libraries(cachenet_fuzz PRIVATE cachenet cachenet_internals)
target_link_options(cachenet_fuzz PRIVATE -fsanitize=fuzzer)
