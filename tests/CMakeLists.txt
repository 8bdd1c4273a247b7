# Nothing here is built by default. `ctest` builds what it needs as its first test.
find_package(Catch2 2.13 REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
include(${PROJECT_SOURCE_DIR}/cmake/ProgramSuite.cmake)

file(GLOB test_sources CONFIGURE_DEPENDS runtime/*.cpp input/*.cpp session/*.cpp syntax/*.cpp)
add_executable(rel_tests EXCLUDE_FROM_ALL ${test_sources})
target_link_libraries(rel_tests PRIVATE rel_lang Catch2::Catch2WithMain PkgConfig::libzip)
target_compile_definitions(rel_tests PRIVATE REL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_compile_options(rel_tests PRIVATE -O0)
rel_precompile(rel_tests <catch2/catch.hpp>)

add_test(NAME build COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target rel rel_tests)
set_tests_properties(build PROPERTIES FIXTURES_SETUP built TIMEOUT 3600)

# One test for each source file, picked by the tag that Catch2 makes of its name.
foreach(source IN LISTS test_sources)
  cmake_path(GET source STEM stem)
  add_test(NAME ${stem} COMMAND rel_tests --filenames-as-tags --warn NoTests "[#${stem}]")
  set_tests_properties(${stem} PROPERTIES FIXTURES_REQUIRED built)
endforeach()

# These drive the program as a user would.
set(suites language differential golden docs command_line saving signals checking reports repl limits browser suites layers)
if(NOT REL_SANITIZE)
  list(APPEND suites package)
endif()
if(REL_MPI)
  list(APPEND suites ranks)
endif()
foreach(suite IN LISTS suites)
  rel_program_suite(${suite} ${CMAKE_CURRENT_SOURCE_DIR}/program)
  set_tests_properties(${suite} PROPERTIES FIXTURES_REQUIRED built
                       ENVIRONMENT "REL=$<TARGET_FILE:rel>;REL_SANITIZED=$<BOOL:${REL_SANITIZE}>")
endforeach()

add_custom_target(benchmarks)
foreach(name coverage refit repair_shop_peer)
  add_executable(bench_${name} EXCLUDE_FROM_ALL bench/${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE $<IF:$<STREQUAL:${name},refit>,rel_lang,rel::runtime> fmt::fmt)
  add_dependencies(benchmarks bench_${name})
endforeach()
target_sources(bench_coverage PRIVATE bench/coverage_models.cpp bench/coverage_fleets.cpp bench/coverage_records.cpp bench/coverage_systems.cpp
                                      bench/coverage_trials.cpp)
# The peer gets every help from the compiler.
target_compile_options(bench_repair_shop_peer PRIVATE -O3 -march=native)

add_custom_target(fuzzers)
foreach(name language csv workbook open_psa)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL fuzz/${name}_fuzz.cpp)
  target_link_libraries(fuzz_${name} PRIVATE rel_lang PkgConfig::libzip)
  if(REL_FUZZ)
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer-no-link)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${name})
  endif()
endforeach()

# The package test builds these against the installed runtime. Here they only give the linter their flags.
add_executable(library_example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/library/main.cpp package/first_release.cpp)
target_link_libraries(library_example PRIVATE rel::runtime)
