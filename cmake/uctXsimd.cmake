# Sets uct_xsimd_headers, or else uct_xsimd_problem. Only the headers are taken: Debian's target also
# asks for a library, xtl, that need not exist.
set(UCT_XSIMD_DIR "" CACHE PATH "A copy of xsimd's sources, if it is not installed")
option(UCT_NO_SIMD "Do without xsimd, and run several times slower" OFF)

set(uct_xsimd_headers "")
set(uct_xsimd_problem "")
if(UCT_NO_SIMD)
  return()
elseif(UCT_XSIMD_DIR)
  set(uct_xsimd_headers "${UCT_XSIMD_DIR}/include")
else()
  if(NOT TARGET xsimd)
    find_package(xsimd QUIET)
  endif()
  if(TARGET xsimd)
    get_target_property(uct_xsimd_headers xsimd INTERFACE_INCLUDE_DIRECTORIES)
  endif()
endif()

set(uct_xsimd_found "none was found")
string(REGEX REPLACE "\\$<BUILD_INTERFACE:([^>]*)>" "\\1" uct_xsimd_folders "${uct_xsimd_headers}")
foreach(uct_folder IN LISTS uct_xsimd_folders)
  if(EXISTS "${uct_folder}/xsimd/config/xsimd_config.hpp")
    file(STRINGS "${uct_folder}/xsimd/config/xsimd_config.hpp" uct_xsimd_version REGEX "define XSIMD_VERSION_M")
    string(REGEX MATCHALL "[0-9]+" uct_xsimd_version "${uct_xsimd_version}")
    list(JOIN uct_xsimd_version . uct_xsimd_version)
    if(uct_xsimd_version VERSION_GREATER_EQUAL 8.1)
      set(uct_xsimd_headers "${uct_folder}")
      return()
    endif()
    set(uct_xsimd_found "${uct_folder} has ${uct_xsimd_version}")
  endif()
endforeach()
set(uct_xsimd_problem "uct needs xsimd 8.1 or later, but ${uct_xsimd_found}. It is only headers, so this needs no root:
  git clone https://github.com/xtensor-stack/xsimd
  cmake -DUCT_XSIMD_DIR=$PWD/xsimd ...
Or set -DUCT_NO_SIMD=ON, and run several times slower.")
