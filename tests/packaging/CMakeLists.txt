# What a user's build sees.
foreach(way find_package add_subdirectory FetchContent)
  add_test(NAME consumer-${way} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try_consumer ${way} ${CMAKE_COMMAND} ${CMAKE_CXX_COMPILER})
endforeach()

add_test(NAME consumer-pkg-config COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try_consumer pkg-config ${CMAKE_COMMAND} ${CMAKE_CXX_COMPILER})
add_test(NAME missing-dependencies COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try_without ${CMAKE_COMMAND} ${CMAKE_CXX_COMPILER} ${uct_xsimd_headers})
if(UCT_INSTALL AND TARGET uct-run)
  add_test(NAME installed-driver COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try_installed_driver ${CMAKE_COMMAND} ${PROJECT_BINARY_DIR}
           $<CONFIG> ${CMAKE_INSTALL_FULL_BINDIR})
endif()

get_target_property(eigen_headers Eigen3::Eigen INTERFACE_INCLUDE_DIRECTORIES)
set(includes ${PROJECT_SOURCE_DIR}/include ${uct_xsimd_headers} ${eigen_headers} ${MPI_CXX_INCLUDE_DIRS})
list(REMOVE_ITEM includes ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
list(TRANSFORM includes PREPEND -I)
set(parse ${CMAKE_CXX_COMPILER} -std=c++20 -fsyntax-only ${includes})

file(GLOB_RECURSE headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/*.hpp)
list(FILTER headers EXCLUDE REGEX "/adapters/")  # each comes first in a file for its own compiler
if(NOT MPI_CXX_FOUND)
  list(FILTER headers EXCLUDE REGEX "mpi.hpp$")
endif()
add_test(NAME headers-alone COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try_headers ${CMAKE_CXX_COMPILER} -std=c++20 ${includes}
         -DOMPI_SKIP_MPICXX -- ${headers})
set_tests_properties(headers-alone PROPERTIES LABELS ci-only)
foreach(pair integrator/clock:Clock integrator/options:Stage<> integrator/steppers:RungeKuttaStage
        integrator/rows:NativeLanes<float> integrator/unphysical_state:UnphysicalState sweep/added_terms:DiffusionStepping)
  string(REPLACE ":" ";" pair ${pair})
  list(GET pair 0 header)
  list(GET pair 1 name)
  add_test(NAME released-${header} COMMAND ${parse} "-DRELEASED_HEADER=<uct/${header}.hpp>" "-DRELEASED_NAME=${name}"
           ${CMAKE_CURRENT_SOURCE_DIR}/released_headers.cpp)
  set_tests_properties(released-${header} PROPERTIES LABELS ci-only)
endforeach()
add_test(NAME host-macros COMMAND ${parse} -std=gnu++20 ${CMAKE_CURRENT_SOURCE_DIR}/host_macros.cpp)
if(TARGET cuda_example)
  set(nvcc ${UCT_NVCC} -std=c++20 -I${PROJECT_SOURCE_DIR}/include)
  add_test(NAME nvcc-is-told-what-to-include COMMAND ${nvcc} -x cu -c ${PROJECT_SOURCE_DIR}/examples/orszag_tang.cpp -o unused.o)
  set_tests_properties(nvcc-is-told-what-to-include PROPERTIES PASS_REGULAR_EXPRESSION "include <uct/device/stage.hpp>")
  add_test(NAME nvcc-every-policy COMMAND ${nvcc} -Werror all-warnings --extended-lambda -arch=sm_80 -Xcicc -O1 -ptx ${CMAKE_CURRENT_SOURCE_DIR}/../device/every_policy.cu -o every_policy.ptx)
  set_tests_properties(nvcc-every-policy PROPERTIES LABELS ci-only)
endif()
add_test(NAME short-concept-errors COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/try_wrong_policies ${parse})
set_tests_properties(short-concept-errors PROPERTIES LABELS ci-only)

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_test(NAME compiles-for-avx512 COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 ${includes} -O2 -march=skylake-avx512
           -Wall -Wextra -Werror -c ${PROJECT_SOURCE_DIR}/examples/orszag_tang.cpp -o avx512.o)
  # Unoptimised, g++ has other intrinsics.
  add_test(NAME compiles-for-avx512-debug COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 ${includes} -O0 -march=skylake-avx512
           -Wall -Wextra -Werror -fsyntax-only ${CMAKE_CURRENT_SOURCE_DIR}/powers.cpp)
  add_test(NAME compiles-powers-for-avx512 COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 ${includes} -O2 -march=skylake-avx512
           -Wall -Wextra -Werror -c ${CMAKE_CURRENT_SOURCE_DIR}/powers.cpp -o powers.o)
  set_tests_properties(compiles-for-avx512 compiles-for-avx512-debug compiles-powers-for-avx512 PROPERTIES LABELS ci-only)
endif()

# At -O1, g++ cannot inline a kernel that is called through a pointer.
add_test(NAME driver-measures-at-O1 COMMAND ${CMAKE_CXX_COMPILER} -std=c++20 ${includes} -I${PROJECT_SOURCE_DIR}/examples -O1
         -c ${PROJECT_SOURCE_DIR}/examples/run/simulation/measure.cpp -o measure.o)
set_tests_properties(driver-measures-at-O1 PROPERTIES LABELS ci-only)

# std::mdspan is in libc++ 18 and later.
find_program(UCT_LIBCXX_CLANG NAMES clang++-19 clang++)
set(mdspan_compiler ${UCT_LIBCXX_CLANG} -std=c++23 -stdlib=libc++ ${includes})
if(UCT_LIBCXX_CLANG)
  execute_process(COMMAND ${mdspan_compiler} -E -x c++ -include mdspan /dev/null RESULT_VARIABLE missing OUTPUT_QUIET ERROR_QUIET)
endif()
if(UCT_LIBCXX_CLANG AND NOT missing)
  list(JOIN mdspan_compiler " " command)
  add_test(NAME std-mdspan COMMAND sh -c "${command} -Wall -Wextra -Werror '${CMAKE_CURRENT_SOURCE_DIR}/mdspan_check.cpp' -o mdspan_check && ./mdspan_check")
  add_test(NAME driver-options-under-libc++ COMMAND ${UCT_LIBCXX_CLANG} -std=c++20 -stdlib=libc++ -fsyntax-only ${includes}
           -I${PROJECT_SOURCE_DIR}/examples ${PROJECT_SOURCE_DIR}/examples/run/settings/options.cpp)
else()
  message(STATUS "No clang with std::mdspan was found, so that test is left out")
endif()
