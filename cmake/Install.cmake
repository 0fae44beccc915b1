include(CMakePackageConfigHelpers)

set(uct_config_dir ${CMAKE_INSTALL_DATADIR}/cmake/uct)
write_basic_package_version_file(uctConfigVersion.cmake COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)

install(DIRECTORY include/uct TYPE INCLUDE)
install(TARGETS uct EXPORT uctTargets)
install(EXPORT uctTargets NAMESPACE uct:: DESTINATION ${uct_config_dir})
install(FILES cmake/uctConfig.cmake ${PROJECT_BINARY_DIR}/uctConfigVersion.cmake
        DESTINATION ${uct_config_dir})
