#include <catch2/catch.hpp>

#include "lang/eval/evaluator.hpp"
#include "lang/library/registry.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

using Catch::Contains;

/// What a report would say of an exception from inside a computation.
template <class Exception>
std::string report_of(const Exception& exception) {
  Diagnostics diagnostics;
  const MemoryFiles files;
  const Program program(built_ins(), files, diagnostics);
  const Checked checked;
  ValueCache cache;
  Evaluator evaluator(program, checked, cache, diagnostics, 1);
  const bool succeeded = evaluator.guarded({}, [&] { throw exception; }).has_value();
  CHECK_FALSE(succeeded);
  REQUIRE(diagnostics.error_count() == 1);
  return diagnostics.sorted().front().message + "; " + diagnostics.sorted().front().help;
}

TEST_CASE("a fault in rel is not blamed on the user") {
  for (const std::string& report :
       {report_of(std::out_of_range("map::at")), report_of(std::runtime_error("no root")),
        report_of(std::domain_error("pole")), report_of(std::bad_optional_access()),
        report_of(std::bad_function_call()), report_of(std::bad_array_new_length()), report_of(42)}) {
    CHECK_THAT(report, Contains("a fault in rel") && Contains("report it") && !Contains("extreme"));
  }
  CHECK_THAT(report_of(std::out_of_range("map::at")), Contains("map::at"));
}

TEST_CASE("a refusal, a lack of memory and Ctrl-C are no faults") {
  CHECK(report_of(Error("too hot", "cool it")) == "too hot; cool it");
  CHECK_THAT(report_of(std::bad_alloc()), Contains("not enough memory") && !Contains("fault"));
  CHECK_THROWS_AS(report_of(Interrupted()), Interrupted);
}

}  // namespace
}  // namespace rel::lang
