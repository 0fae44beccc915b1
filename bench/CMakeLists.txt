uct_needs("the benchmarks" UCT_BUILD_BENCHMARKS benchmark)

add_executable(uct-bench blocks.cpp kernels.cpp physics.cpp repairs.cpp steps.cpp zero_overhead.cpp)
target_link_libraries(uct-bench PRIVATE uct_schemes_float benchmark::benchmark_main)
