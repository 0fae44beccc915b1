add_executable(orszag_tang orszag_tang.cpp)
target_link_libraries(orszag_tang PRIVATE uct_program)
add_subdirectory(run)
