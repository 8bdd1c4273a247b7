#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "runtime/numerics/vector_math.hpp"

namespace rel {

/// Counter-based random numbers: what a stream gives depends on its seed, run and channel, and on nothing else.
class Stream {
public:
  Stream(std::uint64_t seed, std::uint64_t run, std::uint32_t channel = 0) : place_{seed, run, channel, 0} {}

  // These fill a multiple of `random_batch` values.
  void fill_uniform(std::span<double> values) {
    philox_uniforms(place_, values);
    place_.block += static_cast<std::uint32_t>(values.size() / 2);
  }
  void fill_exponential(std::span<double> values) {
    fill_uniform(values);
    scaled_log(values, -1, 0);
  }
  void fill_normal(std::span<double> values) {
    fill_uniform(values);
    uniforms_to_normals(values);
  }

  double uniform() { return next(uniforms_, &Stream::fill_uniform); }
  double exponential() { return next(exponentials_, &Stream::fill_exponential); }
  double normal() { return next(normals_, &Stream::fill_normal); }
  /// A gamma variate of scale 1.
  double gamma(double shape);
  double binomial(double trials, double chance);

private:
  struct Batch {
    std::array<double, random_batch> values;
    std::size_t left = 0;
  };

  double next(Batch& batch, void (Stream::*fill)(std::span<double>)) {
    if (batch.left == 0) {
      (this->*fill)(batch.values);
      batch.left = random_batch;
    }
    return batch.values[--batch.left];
  }

  PhiloxPlace place_;
  Batch uniforms_;
  Batch exponentials_;
  Batch normals_;
};

/// A seed for a separate purpose, so that its streams share nothing with those of `seed`.
constexpr std::uint64_t derived_seed(std::uint64_t seed, std::uint64_t purpose) {
  return seed + (purpose + 1) * 0x9E37'79B9'7F4A'7C15;
}

}  // namespace rel
