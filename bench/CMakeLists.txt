uct_needs("the benchmarks" UCT_BUILD_BENCHMARKS benchmark)

add_executable(uct-bench blocks.cpp kernels.cpp physics.cpp repairs.cpp steps.cpp zero_overhead.cpp)
target_link_libraries(uct-bench PRIVATE uct_schemes_float benchmark::benchmark_main)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  add_executable(uct-device-traffic EXCLUDE_FROM_ALL device_traffic.cpp)
  target_link_libraries(uct-device-traffic PRIVATE uct_program)
endif()
