#pragma once

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

/// Within a relative `tolerance`, however small the value.
inline Approx near(double value, double tolerance = 1e-10) { return Approx(value).epsilon(tolerance); }

/// Seeded, so that a property test meets the same cases every time.
class Dice {
public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  double between(double from, double to) { return std::uniform_real_distribution<double>(from, to)(engine_); }
  double spanning(double from, double to) { return std::exp(between(std::log(from), std::log(to))); }
  std::size_t below(std::size_t count) { return engine_() % count; }
  std::mt19937_64& engine() { return engine_; }

private:
  std::mt19937_64 engine_;
};
