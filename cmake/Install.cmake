include(CMakePackageConfigHelpers)

set(uct_config_dir ${CMAKE_INSTALL_DATADIR}/cmake/uct)
write_basic_package_version_file(uctConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/uct TYPE INCLUDE)
install(TARGETS uct EXPORT uctTargets)
install(EXPORT uctTargets NAMESPACE uct:: DESTINATION ${uct_config_dir})
install(FILES cmake/uctConfig.cmake cmake/uctXsimd.cmake ${PROJECT_BINARY_DIR}/uctConfigVersion.cmake
        DESTINATION ${uct_config_dir})

set(uct_pc_dir ${CMAKE_INSTALL_DATADIR}/pkgconfig)
file(RELATIVE_PATH uct_pc_to_headers ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
if(UCT_NO_SIMD)
  set(uct_pc_flags -DUCT_NO_SIMD)
else()
  set(uct_pc_flags -I${uct_xsimd_headers})
endif()
configure_file(cmake/uct.pc.in uct.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/uct.pc DESTINATION ${uct_pc_dir})
