#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace rel {

/// Vector kernels work on whole groups of this many doubles, whatever the processor's width.
inline constexpr std::size_t lane_group = 8;

constexpr std::size_t padded(std::size_t count, std::size_t group = lane_group) {
  return (count + group - 1) / group * group;
}

// These take a multiple of `lane_group` values and change them in place.

/// x -> factor * log(x) + offset, for positive x.
void scaled_log(std::span<double> values, double factor, double offset);
/// x -> exp(factor * x + offset), kept within the range of a double.
void scaled_exp(std::span<double> values, double factor, double offset);

/// Some rows of a matrix that is stored by column. Their number is a multiple of `lane_group`.
struct Columns {
  const double* first = nullptr;
  std::size_t stride = 0;
  std::size_t rows = 0;

  const double* operator[](std::size_t column) const { return first + column * stride; }
};

/// Sets each row's sum of the columns times their `factors`.
void combine_columns(const Columns& columns, std::span<const double> factors, double* sums);
/// Adds to each of `sums` its column's product with `first`, and with `second` too unless that is null.
void add_column_products(const Columns& columns, const double* first, const double* second, std::span<double> sums);

/// Where in the Philox4x32-10 sequence a run of random numbers starts.
struct PhiloxPlace {
  std::uint64_t key = 0;
  std::uint64_t run = 0;
  std::uint32_t channel = 0;
  std::uint32_t block = 0;
};

/// Random numbers come in batches of this many: two from each of eight Philox blocks.
inline constexpr std::size_t random_batch = 2 * lane_group;

/// Fills a multiple of `random_batch` values, strictly between 0 and 1. They are the same on every processor.
void philox_uniforms(const PhiloxPlace& place, std::span<double> values);
/// Turns a multiple of `random_batch` uniforms into standard normal values, by the Box-Muller transform.
void uniforms_to_normals(std::span<double> values);

}  // namespace rel
