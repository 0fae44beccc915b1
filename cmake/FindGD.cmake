# libgd installs no CMake package of its own.
find_path(GD_INCLUDE_DIR gd.h)
find_library(GD_LIBRARY gd)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(GD REQUIRED_VARS GD_LIBRARY GD_INCLUDE_DIR)
