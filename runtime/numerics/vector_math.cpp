#include "runtime/numerics/vector_math.hpp"

#include <Random123/philox.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>

#include "runtime/numerics/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/numerics/vector_math.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, lane_group>;

constexpr std::uint64_t bits_of_one = 0x3FF0'0000'0000'0000;
/// Taking this from a double in [1, 2) centres it in its cell of (0, 1).
constexpr double almost_one = 1 - 0x1p-53;

void log_kernel(double* values, std::size_t count, double factor, double offset) {
  const Doubles d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto logarithm = hn::Log(d, hn::LoadU(d, values + i));
    hn::StoreU(hn::MulAdd(logarithm, hn::Set(d, factor), hn::Set(d, offset)), d, values + i);
  }
}

void exp_kernel(double* values, std::size_t count, double factor, double offset) {
  const Doubles d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto power = hn::MulAdd(hn::LoadU(d, values + i), hn::Set(d, factor), hn::Set(d, offset));
    hn::StoreU(hn::Exp(d, hn::Clamp(power, hn::Set(d, -700), hn::Set(d, 700))), d, values + i);
  }
}

void combine_kernel(const Columns& columns, std::span<const double> factors, double* sums) {
  const Doubles d;
  for (std::size_t i = 0; i < columns.rows; i += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    for (std::size_t column = 0; column < factors.size(); ++column)
      sum = hn::MulAdd(hn::Set(d, factors[column]), hn::LoadU(d, columns[column] + i), sum);
    hn::StoreU(sum, d, sums + i);
  }
}

template <std::size_t count>
void add_products(const Columns& columns, std::size_t from, const double* first, const double* second, double* sums) {
  const Doubles d;
  std::array<hn::Vec<Doubles>, count> totals;
  totals.fill(hn::Zero(d));
  for (std::size_t i = 0; i < columns.rows; i += hn::Lanes(d)) {
    const auto weight = second ? hn::Mul(hn::LoadU(d, first + i), hn::LoadU(d, second + i)) : hn::LoadU(d, first + i);
#pragma GCC unroll 4
    for (std::size_t column = 0; column < count; ++column)
      totals[column] = hn::MulAdd(weight, hn::LoadU(d, columns[from + column] + i), totals[column]);
  }
  for (std::size_t column = 0; column < count; ++column)
    sums[from + column] += hn::GetLane(hn::SumOfLanes(d, totals[column]));
}

// Several columns go together, as each sum alone would wait for its own last addition.
void product_kernel(const Columns& columns, const double* first, const double* second, std::span<double> sums) {
  constexpr std::array by_count{add_products<1>, add_products<2>, add_products<3>, add_products<4>};
  for (std::size_t from = 0; from < sums.size(); from += by_count.size())
    by_count[std::min(by_count.size(), sums.size() - from) - 1](columns, from, first, second, sums.data());
}

#if HWY_TARGET == HWY_SCALAR
void philox_kernel(const PhiloxPlace& place, double* values, std::size_t count) {
  const auto low = [](std::uint64_t word) { return static_cast<std::uint32_t>(word); };
  const auto uniform = [](std::uint64_t high_word, std::uint64_t low_word) {
    return std::bit_cast<double>(((high_word << 32 | low_word) >> 12) | bits_of_one) - almost_one;
  };
  for (std::size_t block = 0; block < count / 2; ++block) {
    const auto words =
        r123::Philox4x32()({{low(place.block + block), place.channel, low(place.run), low(place.run >> 32)}},
                           {{low(place.key), low(place.key >> 32)}});
    double* out = values + block / lane_group * random_batch + block % lane_group;
    out[0] = uniform(words[0], words[1]);
    out[lane_group] = uniform(words[2], words[3]);
  }
}
#else
// Each 32-bit word sits in the low half of a 64-bit lane; the high halves hold litter that MulEven ignores.
void philox_kernel(const PhiloxPlace& place, double* values, std::size_t count) {
  const Doubles d;
  const hn::RebindToUnsigned<Doubles> wide;
  const hn::Repartition<std::uint32_t, Doubles> narrow;
  for (std::size_t block = 0; block < count / 2; block += hn::Lanes(d)) {
    auto word0 = hn::Add(hn::Iota(wide, 0), hn::Set(wide, place.block + block));
    auto word1 = hn::Set(wide, place.channel);
    auto word2 = hn::Set(wide, place.run);
    auto word3 = hn::Set(wide, place.run >> 32);
    auto key0 = hn::Set(wide, place.key);
    auto key1 = hn::Set(wide, place.key >> 32);
#pragma GCC unroll 10
    for (int round = 0; round < 10; ++round) {
      const auto product0 = hn::MulEven(hn::BitCast(narrow, word0), hn::Set(narrow, PHILOX_M4x32_0));
      const auto product1 = hn::MulEven(hn::BitCast(narrow, word2), hn::Set(narrow, PHILOX_M4x32_1));
      word0 = hn::Xor(hn::ShiftRight<32>(product1), hn::Xor(word1, key0));
      word2 = hn::Xor(hn::ShiftRight<32>(product0), hn::Xor(word3, key1));
      word1 = product1;
      word3 = product0;
      key0 = hn::Add(key0, hn::Set(wide, PHILOX_W32_0));
      key1 = hn::Add(key1, hn::Set(wide, PHILOX_W32_1));
    }
    const auto low_half = hn::Set(wide, 0xFFFF'FFFF);
    const auto first = hn::ShiftRight<12>(hn::Or(hn::ShiftLeft<32>(word0), hn::And(word1, low_half)));
    const auto second = hn::ShiftRight<12>(hn::Or(hn::ShiftLeft<32>(word2), hn::And(word3, low_half)));
    const auto one = hn::Set(wide, bits_of_one);
    double* out = values + block / lane_group * random_batch + block % lane_group;
    hn::StoreU(hn::Sub(hn::BitCast(d, hn::Or(first, one)), hn::Set(d, almost_one)), d, out);
    hn::StoreU(hn::Sub(hn::BitCast(d, hn::Or(second, one)), hn::Set(d, almost_one)), d, out + lane_group);
  }
}
#endif

void normal_kernel(double* values, std::size_t count) {
  const Doubles d;
  for (std::size_t pair = 0; pair < count / 2; pair += hn::Lanes(d)) {
    double* first = values + pair / lane_group * random_batch + pair % lane_group;
    double* second = first + lane_group;
    const auto radius = hn::Sqrt(hn::Mul(hn::Set(d, -2), hn::Log(d, hn::LoadU(d, first))));
    const auto angle = hn::Mul(hn::Set(d, 2 * std::numbers::pi), hn::LoadU(d, second));
    hn::StoreU(hn::Mul(radius, hn::Cos(d, angle)), d, first);
    hn::StoreU(hn::Mul(radius, hn::Sin(d, angle)), d, second);
  }
}

}  // namespace rel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rel {

void scaled_log(std::span<double> values, double factor, double offset) {
  REL_DISPATCH(log_kernel)(values.data(), values.size(), factor, offset);
}

void scaled_exp(std::span<double> values, double factor, double offset) {
  REL_DISPATCH(exp_kernel)(values.data(), values.size(), factor, offset);
}

void combine_columns(const Columns& columns, std::span<const double> factors, double* sums) {
  REL_DISPATCH(combine_kernel)(columns, factors, sums);
}

void add_column_products(const Columns& columns, const double* first, const double* second, std::span<double> sums) {
  REL_DISPATCH(product_kernel)(columns, first, second, sums);
}

void philox_uniforms(const PhiloxPlace& place, std::span<double> values) {
  REL_DISPATCH(philox_kernel)(place, values.data(), values.size());
}

void uniforms_to_normals(std::span<double> values) { REL_DISPATCH(normal_kernel)(values.data(), values.size()); }

}  // namespace rel
#endif
