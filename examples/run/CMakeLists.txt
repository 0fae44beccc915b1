list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
uct_needs(uct-run UCT_BUILD_EXAMPLES CLI11 "HDF5 COMPONENTS C" Iconv nlohmann_json GD tomlplusplus)

# All of the driver but main, which uct-amrex shares.
file(GLOB sources CONFIGURE_DEPENDS output/*.cpp settings/*.cpp system/*.cpp ../problems/*.cpp)
add_library(uct_driver STATIC commands.cpp run_problem.cpp ${sources} simulation/inflows.cpp
  simulation/measure.cpp simulation/record.cpp simulation/simulation.cpp simulation/step_options.cpp)
target_link_libraries(uct_driver PUBLIC uct_schemes_float nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 HDF5::HDF5 Iconv::Iconv ${GD_LIBRARY} tomlplusplus::tomlplusplus)
target_include_directories(uct_driver SYSTEM PRIVATE ${GD_INCLUDE_DIR})
# These files share most of their headers, and compiling them in groups halves the build.
set_target_properties(uct_driver PROPERTIES UNITY_BUILD ON)

add_executable(uct-run main.cpp)
target_link_libraries(uct-run PRIVATE uct_driver)
if(MPI_CXX_FOUND)
  target_link_libraries(uct_driver PRIVATE MPI::MPI_CXX)
  set_source_files_properties(system/ranks.cpp PROPERTIES COMPILE_DEFINITIONS UCT_RUN_HAS_MPI)
endif()
if(UCT_INSTALL)
  # It must still find libraries that lie outside the system's folders, as a cluster's modules do.
  set_target_properties(uct-run PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  # Optional, so that the headers can be installed without building anything.
  install(TARGETS uct-run OPTIONAL)
endif()
