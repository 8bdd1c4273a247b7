cmake_minimum_required(VERSION 3.25)
project(rel VERSION 0.2.0 DESCRIPTION "A language for reliability studies" LANGUAGES CXX)

option(REL_TESTS "Define the test and benchmark targets" ON)
option(REL_WERROR "Treat the compiler's warnings as errors" OFF)
option(REL_MPI "Divide simulation runs among MPI ranks" OFF)
option(REL_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(REL_FUZZ "Instrument the language for libFuzzer; needs Clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
# The libraries can go into a shared one. Nothing replaces their functions there, so calls can still be inlined.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-fno-semantic-interposition)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

if(REL_SANITIZE)
  add_compile_options(-O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

function(rel_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                                           -Wno-missing-field-initializers $<$<BOOL:${REL_WERROR}>:-Werror>)
endfunction()

# Most of a small file's compile time goes into these headers.
function(rel_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <filesystem> <functional> <map> <memory> <mutex> <optional>
                            <set> <span> <string> <unordered_map> <unordered_set> <variant> <vector> <fmt/core.h> ${ARGN})
endfunction()

find_package(Boost REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pegtl REQUIRED)
find_package(pugixml REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libedit REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(libzip REQUIRED IMPORTED_TARGET libzip)

add_subdirectory(runtime)
add_subdirectory(lang)
include(cmake/Packaging.cmake)
if(REL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
