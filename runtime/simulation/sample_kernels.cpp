#include <algorithm>
#include <cmath>

#include "runtime/numerics/vector_math.hpp"
#include "runtime/simulation/sample_program.hpp"

#include "runtime/numerics/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "runtime/simulation/sample_kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace rel::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, lane_group>;
using Vector = hn::Vec<Doubles>;
using Op = SampleProgram::Op;
constexpr std::size_t batch = SampleProgram::batch;

template <Op op>
HWY_INLINE Vector operate(Vector a, Vector b, Vector c) {
  const Doubles d;
  const Vector zero = hn::Zero(d);
  const Vector one = hn::Set(d, 1);
  const Vector none = hn::Set(d, std::numeric_limits<double>::quiet_NaN());
  if constexpr (op == Op::add) return a + b;
  if constexpr (op == Op::subtract) return a - b;
  if constexpr (op == Op::multiply) return a * b;
  if constexpr (op == Op::divide) return hn::IfThenElse(b == zero, none, a / b);
  if constexpr (op == Op::sqrt) return hn::Sqrt(a);
  if constexpr (op == Op::abs) return hn::Abs(a);
  if constexpr (op == Op::choose) return hn::IfThenElse(a == one, b, hn::IfThenElse(a == zero, c, none));
  // Highway's functions give ordinary numbers outside their domain.
  if constexpr (op == Op::log) return hn::IfThenElse(a > zero, hn::Log(d, a), none);
  if constexpr (op == Op::exp)
    return hn::IfThenElse(a < hn::Set(d, 706), hn::Exp(d, hn::Max(a, hn::Set(d, -700))), none);
  const auto both_known = hn::And(hn::Eq(a, a), hn::Eq(b, b));
  if constexpr (op == Op::minimum) return hn::IfThenElse(both_known, hn::Min(a, b), none);
  if constexpr (op == Op::maximum) return hn::IfThenElse(both_known, hn::Max(a, b), none);
  const auto holds = op == Op::less            ? a < b
                     : op == Op::less_or_equal ? hn::Not(b < a)
                     : op == Op::equal         ? a == b
                                               : hn::Not(a == b);
  return hn::IfThenElse(both_known, hn::IfThenElseZero(holds, one), none);
}

template <Op op>
void over_batch(const double* a, const double* b, const double* c, double* out) {
  const Doubles d;
  for (std::size_t i = 0; i < batch; i += hn::Lanes(d))
    hn::StoreU(operate<op>(hn::LoadU(d, a + i), hn::LoadU(d, b + i), hn::LoadU(d, c + i)), d, out + i);
}

void look_up(const std::vector<double>& table, const double* scores, double* out) {
  for (std::size_t i = 0; i < batch; ++i) {
    const double place =
        std::clamp((scores[i] + table_reach) * (table_cells / (2 * table_reach)), 0.0, table_cells - 1e-9);
    const auto cell = static_cast<int>(place);
    const double x = place - cell;
    const double* piece = table.data() + std::ptrdiff_t{4} * cell;
    out[i] = piece[0] + x * (piece[1] + x * (piece[2] + x * piece[3]));
  }
}

void program_kernel(const SampleProgram::Step* steps, std::size_t count, const double* scores, double* columns) {
  const Doubles d;
  for (std::size_t index = 0; index < count; ++index) {
    const SampleProgram::Step& step = steps[index];
    // A score is read where it lies, and not copied to its column.
    const auto column = [&](std::uint32_t which) -> const double* {
      return steps[which].op == Op::score ? scores + steps[which].a * batch : columns + which * batch;
    };
    if (step.op == Op::score) continue;
    const double* a = column(step.a);
    const double* b = column(step.b);
    const double* c = column(step.c);
    double* out = columns + index * batch;
    switch (step.op) {
      case Op::add:
        over_batch<Op::add>(a, b, c, out);
        break;
      case Op::subtract:
        over_batch<Op::subtract>(a, b, c, out);
        break;
      case Op::multiply:
        over_batch<Op::multiply>(a, b, c, out);
        break;
      case Op::divide:
        over_batch<Op::divide>(a, b, c, out);
        break;
      case Op::minimum:
        over_batch<Op::minimum>(a, b, c, out);
        break;
      case Op::maximum:
        over_batch<Op::maximum>(a, b, c, out);
        break;
      case Op::equal:
        over_batch<Op::equal>(a, b, c, out);
        break;
      case Op::not_equal:
        over_batch<Op::not_equal>(a, b, c, out);
        break;
      case Op::less:
        over_batch<Op::less>(a, b, c, out);
        break;
      case Op::less_or_equal:
        over_batch<Op::less_or_equal>(a, b, c, out);
        break;
      case Op::choose:
        over_batch<Op::choose>(a, b, c, out);
        break;
      case Op::exp:
        over_batch<Op::exp>(a, b, c, out);
        break;
      case Op::log:
        over_batch<Op::log>(a, b, c, out);
        break;
      case Op::sqrt:
        over_batch<Op::sqrt>(a, b, c, out);
        break;
      case Op::abs:
        over_batch<Op::abs>(a, b, c, out);
        break;
      case Op::table:
        look_up(step.table, a, out);
        break;
      case Op::power:
        for (std::size_t i = 0; i < batch; ++i) out[i] = std::pow(a[i], b[i]);
        break;
      case Op::scalar:
        for (std::size_t i = 0; i < batch; ++i) out[i] = step.scalar(a[i], b[i], c[i]);
        break;
      case Op::quantile:
        for (std::size_t i = 0; i < batch; ++i) out[i] = quantile_at_score({step.family, b[i], c[i]}, a[i]);
        break;
      case Op::affine:
        for (std::size_t i = 0; i < batch; i += hn::Lanes(d))
          hn::StoreU(hn::MulAdd(hn::LoadU(d, a + i), hn::Set(d, step.factor), hn::Set(d, step.offset)), d, out + i);
        break;
      case Op::constant:
        for (std::size_t i = 0; i < batch; i += hn::Lanes(d)) hn::StoreU(hn::Set(d, step.offset), d, out + i);
        break;
      case Op::score:
        break;
    }
  }
}

}  // namespace rel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace rel {

void SampleProgram::run(std::span<const double> scores, std::span<double> columns) const {
  REL_DISPATCH(program_kernel)(steps_.data(), steps_.size(), scores.data(), columns.data());
}

}  // namespace rel
#endif
