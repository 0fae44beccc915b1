find_package(Catch2 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

add_library(catch_main OBJECT catch_main.cpp)
target_compile_features(catch_main PUBLIC cxx_std_20)
target_compile_options(catch_main PRIVATE -O0)
if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  target_link_libraries(catch_main PUBLIC Catch2::Catch2WithMain)
else()
  target_link_libraries(catch_main PUBLIC Catch2::Catch2)
endif()

add_library(test_support OBJECT grids.cpp integrators.cpp)
target_link_libraries(test_support PUBLIC uct_schemes_double Catch2::Catch2)
target_compile_options(test_support PUBLIC -UNDEBUG)

# The tests themselves compile far faster unoptimised; the kernels they call are optimised. Listing
# those first lets the linker pick their copies of shared templates.
add_executable(uct-tests $<TARGET_OBJECTS:test_support>
  builds_test.cpp eigensystem_test.cpp emf_test.cpp grid_test.cpp hlld_test.cpp integrator_test.cpp
  layout_test.cpp reconstruction_test.cpp riemann_test.cpp robustness_test.cpp shearing_box_test.cpp
  symmetry_test.cpp)
target_link_libraries(uct-tests PRIVATE test_support catch_main uct_schemes_float Eigen3::Eigen)
target_compile_options(uct-tests PRIVATE -O0)
target_precompile_headers(uct-tests PRIVATE grids.hpp)
add_test(NAME library COMMAND uct-tests ~[slow])

# Waiting threads sleep, since tests use more of them than there may be cores.
set(environment OMP_WAIT_POLICY=passive)
set_tests_properties(library PROPERTIES ENVIRONMENT "${environment}")
if(UCT_SANITIZE)
  return()
endif()

add_test(NAME library-slow COMMAND uct-tests [slow])

add_executable(uct-release-tests release_test.cpp grids.cpp integrators.cpp)
target_link_libraries(uct-release-tests PRIVATE uct_program catch_main)
target_include_directories(uct-release-tests PRIVATE ../examples)
set_source_files_properties(release_test.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
add_test(NAME release-build COMMAND uct-release-tests)

if(MPI_CXX_FOUND)
  add_executable(mpi_check mpi_check.cpp)
  target_link_libraries(mpi_check PRIVATE test_support MPI::MPI_CXX)
  list(APPEND environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
       PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe OMPI_MCA_mpi_yield_when_idle=1 UCT_MPIEXEC=${MPIEXEC_EXECUTABLE})
  set(on_four_ranks ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 4 $<TARGET_FILE:mpi_check>)
  add_test(NAME mpi COMMAND ${CMAKE_COMMAND} -E env OMP_NUM_THREADS=1 ${on_four_ranks})
  add_test(NAME mpi-lone-error COMMAND ${on_four_ranks} "the disk is on fire")
  set_tests_properties(mpi-lone-error PROPERTIES TIMEOUT 60 PASS_REGULAR_EXPRESSION "error on rank 2: the disk is on fire")
endif()

add_subdirectory(packaging)
if(UCT_BUILD_EXAMPLES)
  foreach(example custom_policies point_kernels ohmic_blocks)
    add_test(NAME example-${example} COMMAND ${example})
  endforeach()
  add_test(NAME example-orszag_tang COMMAND orszag_tang)
  set_tests_properties(example-orszag_tang PROPERTIES PASS_REGULAR_EXPRESSION "div B +[0-9.]+e-1[3-6]")
  if(TARGET cuda_example)
    add_test(NAME example-cuda_stage COMMAND ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/cuda_stage)
    set_tests_properties(example-cuda_stage PROPERTIES SKIP_RETURN_CODE 77)
  endif()
  include(driver/Tests.cmake)
endif()

get_directory_property(all_tests TESTS)
set_tests_properties(${all_tests} PROPERTIES ENVIRONMENT "${environment}")
