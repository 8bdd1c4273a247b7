// Fits the check valves' data through the C++ runtime, without the language.
#include <cstdio>
#include <runtime/rel.hpp>

int main() try {
  auto seen = std::make_shared<rel::Observations>();
  seen->failures = {{37'000}, {45'000}};
  seen->survivors = {{85'000}, {93'000}, {130'000, 13}};
  const auto fit = rel::estimate(rel::make_test({.seen = seen}), {.law = rel::Family::dm, .shape = 0.5});

  const rel::Indicator mean_life{rel::Indicator::Kind::mean_life};
  const rel::Bounds bounds = fit->bounds(rel::Target::of(mean_life));
  std::printf("mean life %.0f h, from %.0f to %.0f (%s)\n", rel::evaluate(mean_life, *fit->law()), bounds.lower,
              bounds.upper, bounds.method.c_str());
  return 0;
} catch (const rel::Error& error) {
  std::fprintf(stderr, "%s: %s\n", error.what(), error.help().c_str());
  return 1;
}
