# The standard library is embedded, so that the program needs no files beside it.
# Modules under stdlib/optional/ need `use`; the others are the prelude.
file(GLOB_RECURSE module_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.rel)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${module_files})
set(modules "")
foreach(module_file IN LISTS module_files)
  cmake_path(GET module_file STEM name)
  file(READ ${module_file} text)
  set(in_prelude true)
  if(module_file MATCHES "/optional/[^/]*$")
    set(in_prelude false)
  endif()
  string(APPEND modules "\n{\"${name}\", R\"rel(${text})rel\", ${in_prelude}},")
endforeach()
configure_file(program/library_modules.cpp.in library_modules.cpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/main.cpp$")
add_library(rel_lang STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/library_modules.cpp)
target_link_libraries(rel_lang PUBLIC rel::runtime fmt::fmt
                      PRIVATE taocpp::pegtl nlohmann_json::nlohmann_json pugixml::pugixml PkgConfig::libzip
                              PkgConfig::libedit Threads::Threads)
target_compile_definitions(rel_lang PRIVATE REL_VERSION="${PROJECT_VERSION}")
rel_precompile(rel_lang)
rel_warnings(rel_lang)
if(REL_FUZZ)
  target_compile_options(rel_lang PRIVATE -fsanitize=fuzzer-no-link)
endif()

add_executable(rel cli/main.cpp)
target_link_libraries(rel PRIVATE rel_lang CLI11::CLI11)
rel_warnings(rel)

# These parts are never the slow ones, and optimising them fully would only lengthen the build.
file(GLOB_RECURSE run_once check/*.cpp cli/*.cpp library/*.cpp report/*.cpp session/*.cpp syntax/*.cpp)
set_source_files_properties(${run_once} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
