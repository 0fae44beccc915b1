foreach(example orszag_tang first_stage custom_policies point_kernels ohmic_blocks refined_blocks own_physics)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE uct_program)
endforeach()
# Each of these builds alone too, but sharing the integrator halves its compile time.
foreach(example first_stage custom_policies ohmic_blocks refined_blocks own_physics)
  target_compile_options(${example} PRIVATE -include run/simulation/compiled_once.hpp)
  target_link_libraries(${example} PRIVATE uct_schemes_double)
endforeach()

# These two take minutes to compile, so they are built only on request.
add_custom_target(device_examples)

option(UCT_BUILD_CUDA_EXAMPLE "Compile cuda_stage.cu if nvcc is found" ON)
find_program(UCT_NVCC nvcc HINTS /usr/local/cuda/bin)
if(UCT_BUILD_CUDA_EXAMPLE AND UCT_NVCC)
  # nvcc is called directly, since CMake before 3.25.2 cannot ask it for C++20.
  file(GLOB_RECURSE headers ${PROJECT_SOURCE_DIR}/include/*.hpp)
  set(program ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cuda_stage)
  add_custom_command(OUTPUT ${program}
    COMMAND ${UCT_NVCC} -std=c++20 -Werror all-warnings -arch=sm_80
            -I${PROJECT_SOURCE_DIR}/include
            ${CMAKE_CURRENT_SOURCE_DIR}/cuda_stage.cu -o ${program}
    DEPENDS cuda_stage.cu ${headers} VERBATIM)
  add_custom_target(cuda_example DEPENDS ${program})
  add_dependencies(device_examples cuda_example)
endif()

find_package(Kokkos QUIET)
if(Kokkos_FOUND)
  add_executable(kokkos_stage EXCLUDE_FROM_ALL kokkos_stage.cpp)
  add_dependencies(device_examples kokkos_stage)
  if(Kokkos_PACKAGE_LIST)  # as a part of Trilinos, whose Kokkos::kokkos is broken on Debian
    target_include_directories(kokkos_stage SYSTEM PRIVATE ${Kokkos_INCLUDE_DIRS})
    target_link_libraries(kokkos_stage PRIVATE uct_program ${Kokkos_LIBRARIES})
  else()
    target_link_libraries(kokkos_stage PRIVATE uct_program Kokkos::kokkos)
  endif()
else()
  message(STATUS "Skipping kokkos_stage, for want of Kokkos")
endif()

enable_language(C)  # FindHDF5 needs it, and so does AMReX
add_subdirectory(run)
add_subdirectory(amrex)
