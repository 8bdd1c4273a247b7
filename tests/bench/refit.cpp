// Prints the microseconds that one bootstrap refit of a Weibull law takes on one thread, resampling included.
#include <fmt/core.h>

#include <chrono>

#include "lang/input/tables/records.hpp"
#include "runtime/core/execution.hpp"
#include "runtime/inference/bounds/bootstrap.hpp"
#include "runtime/life/fits/life_fit.hpp"

int main(int count, char** arguments) try {
  constexpr std::size_t resamples = 500'000;
  if (count != 2) return 2;
  const rel::Execution one_thread({.threads = 1});
  const rel::Execution::Scope scope(one_thread);
  const auto seen = std::make_shared<rel::Observations>(
      rel::lang::read_records({{arguments[1]}}, rel::lang::DiskFiles()).observations);
  const rel::LifeFit fit(rel::Family::weibull, rel::make_test({seen}));
  const auto start = std::chrono::steady_clock::now();
  const rel::Refits refits = rel::bootstrap(fit.fit(), {resamples, 1});
  fmt::print("{}\n", std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start).count() /
                         static_cast<double>(refits.parameters.size()));
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
