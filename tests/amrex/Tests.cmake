# They share the Python and the environment of the driver's tests.
get_target_property(amrex_programs uct-amrex MANUALLY_ADDED_DEPENDENCIES)
if(NOT UCT_PYTHON OR NOT "uct-amrex-2d" IN_LIST amrex_programs)
  return()
endif()
add_test(NAME amrex COMMAND ${CMAKE_COMMAND} -E env UCT_CMAKE=${CMAKE_COMMAND} UCT_AMREX_DIR=${AMReX_DIR}
         ${UCT_PYTHON} -m pytest -q -rs -p no:cacheprovider ${CMAKE_CURRENT_LIST_DIR})
