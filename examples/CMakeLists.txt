foreach(example orszag_tang custom_policies point_kernels ohmic_blocks)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE uct_program)
endforeach()

option(UCT_BUILD_CUDA_EXAMPLE "Compile cuda_stage.cu if nvcc is found" ON)
find_program(UCT_NVCC nvcc HINTS /usr/local/cuda/bin)
if(UCT_BUILD_CUDA_EXAMPLE AND UCT_NVCC)
  # nvcc is called directly, since CMake before 3.25.2 cannot ask it for C++20.
  file(GLOB_RECURSE headers ${PROJECT_SOURCE_DIR}/include/*.hpp)
  set(program ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cuda_stage)
  add_custom_command(OUTPUT ${program}
    COMMAND ${UCT_NVCC} -std=c++20 -Werror all-warnings -I${PROJECT_SOURCE_DIR}/include
            ${CMAKE_CURRENT_SOURCE_DIR}/cuda_stage.cu -o ${program}
    DEPENDS cuda_stage.cu point_kernel_stage.hpp ${headers} VERBATIM)
  add_custom_target(cuda_example ALL DEPENDS ${program})
endif()

add_subdirectory(run)
