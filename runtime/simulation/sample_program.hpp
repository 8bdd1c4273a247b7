#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "runtime/laws/law.hpp"

namespace rel {

/// A flat program over batches of samples. Each step fills one column from earlier columns; conditions are 0 or 1.
/// A sample for which a step has no value carries NaN on to whatever depends on it.
class SampleProgram {
public:
  enum class Op : std::uint8_t {
    constant,
    score,
    add,
    subtract,
    multiply,
    divide,
    power,
    minimum,
    maximum,
    equal,
    not_equal,
    less,
    less_or_equal,
    choose,
    exp,
    log,
    sqrt,
    abs,
    /// `a` times one constant plus another.
    affine,
    /// A function of `a`, `b` and `c` that is called for one sample at a time.
    scalar,
    /// A smooth function of the score `a`, read from a table.
    table,
    /// The quantile at the score `a` of the law of some family with the parameters `b` and `c`.
    quantile,
  };
  using Scalar = double (*)(double, double, double);

  struct Step {
    Op op = Op::constant;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
    std::uint32_t c = 0;
    double factor = 0;
    double offset = 0;
    Scalar scalar = nullptr;
    std::vector<double> table;
    Family family = Family::other;
  };

  /// Samples in a batch: few enough that all columns stay in the fastest cache.
  static constexpr std::size_t batch = 128;

  // Each of these returns the step that holds the result.
  std::uint32_t constant(double value);
  std::uint32_t add(Op op, std::uint32_t a, std::uint32_t b = 0);
  std::uint32_t choose(std::uint32_t condition, std::uint32_t if_true, std::uint32_t if_false);
  std::uint32_t call(Scalar function, std::uint32_t a, std::uint32_t b = 0, std::uint32_t c = 0);
  /// The `index`-th random value of a sample. It rises with that sample's normal score, which is the same at every age.
  std::uint32_t draw(std::uint32_t index, const Law& law);
  /// The same, from a law whose parameters are steps themselves.
  std::uint32_t draw(std::uint32_t index, Family family, std::uint32_t scale, std::uint32_t shape);

  std::size_t size() const { return steps_.size(); }
  std::size_t draw_count() const { return draw_count_; }

  /// `scores` holds a batch for each draw, and `columns` gets one for each step.
  void run(std::span<const double> scores, std::span<double> columns) const;

private:
  std::uint32_t push(Step step);
  /// `z` is a step that is standard normal.
  std::uint32_t value_at_score(std::uint32_t z, const Law& law);
  std::uint32_t blend_at_score(std::uint32_t z, const LifeLaw& law);
  std::uint32_t affine(std::uint32_t a, double factor, double offset);
  std::uint32_t score(std::uint32_t index);

  std::vector<Step> steps_;
  std::size_t draw_count_ = 0;
};

/// The value of a law that has the normal score `z`; NaN if its parameters are out of range.
double quantile_at_score(const LawForm& form, double z);

/// The tables of `Op::table` cover scores from minus this to this, in `table_cells` cubic pieces.
inline constexpr double table_reach = 8.6;
inline constexpr std::size_t table_cells = 256;

}  // namespace rel
