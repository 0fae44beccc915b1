find_package(AMReX QUIET)
if(NOT AMReX_FOUND)
  message(STATUS "Skipping uct-amrex, for want of AMReX")
  return()
endif()

add_executable(uct-amrex files.cpp hierarchy.cpp level.cpp main.cpp problems.cpp step.cpp)
target_link_libraries(uct-amrex PRIVATE uct_program AMReX::amrex)
