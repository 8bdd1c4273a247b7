include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS rel)
configure_file(packaging/rel.1.in rel.1 @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/rel.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/rel.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME rel)
install(FILES packaging/rel.zsh DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions RENAME _rel)
install(FILES packaging/rel.tmLanguage.json DESTINATION ${CMAKE_INSTALL_DATADIR}/rel)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR})

# Only what runtime/rel.hpp includes is public.
foreach(header rel.hpp core/error.hpp numerics/chance.hpp numerics/interval.hpp laws/law.hpp laws/indicator.hpp
               estimation/bounds.hpp estimation/estimate.hpp estimation/observations.hpp estimation/test.hpp)
  cmake_path(GET header PARENT_PATH folder)
  install(FILES runtime/${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/rel/runtime/${folder})
endforeach()
set_target_properties(rel_runtime PROPERTIES EXPORT_NAME runtime)
install(TARGETS rel_runtime EXPORT relTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/rel)
install(EXPORT relTargets NAMESPACE rel:: DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/rel)
configure_file(cmake/relConfig.cmake.in relConfig.cmake @ONLY)
write_basic_package_version_file(relConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/relConfig.cmake ${PROJECT_BINARY_DIR}/relConfigVersion.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/rel)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The rel maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libfmt-dev, libtbb-dev")
include(CPack)
