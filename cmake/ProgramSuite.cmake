set(rel_suite_runner ${CMAKE_CURRENT_LIST_DIR}/../tests/program/run_suite.py)

# Adds the Python module test_SUITE in `folder` as one test. Only the runner's exit status can mark it as skipped: a
# pattern in its output would do so even when another of its tests has failed.
function(rel_program_suite suite folder)
  add_test(NAME ${suite} COMMAND ${Python3_EXECUTABLE} -B ${rel_suite_runner} test_${suite} WORKING_DIRECTORY ${folder})
  set_tests_properties(${suite} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()
