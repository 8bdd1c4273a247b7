#pragma once

#include "runtime/laws/fitting/terms.hpp"
#include "runtime/life/models/model_form.hpp"
#include "runtime/numerics/jet.hpp"

namespace rel {

/// The fast path of `formula_log_likelihood`, for exact failures and survivors under a law in which
///
///   z = a log(t / reference) - b - sum of c(j) term(j)
///
/// has a fixed distribution. Without late entry the log-likelihood is concave in (a, b, c).
class ScoreLikelihood {
public:
  static bool serves(const ModelForm& form);
  /// The form must outlive it.
  ScoreLikelihood(const ModelForm& form, double reference);

  /// Takes all the rows but those with intervals, reusing the memory of the last.
  void assign(std::span<const UnitRow> rows);
  std::size_t rows() const { return failures_.weights.size() + survivors_.weights.size(); }
  Jet at(const Vector& coefficients) const;

private:
  /// A column for each coefficient of z. Entries are survivors with negative weights.
  struct Block {
    std::vector<double> columns;
    std::vector<double> weights;
    std::size_t filled = 0;
  };

  void make_room(Block& block, std::size_t rows) const;
  void put(Block& block, double age, double weight, std::uint32_t condition) const;
  void add_sums(const Block& block, bool of_failures, const Vector& coefficients, Jet& jet) const;

  const Conditions* conditions_;
  Terms::ScoreSum score_sum_;
  double reference_;
  /// What the density of z lacks in the kernel.
  double log_normaliser_ = 0;
  Block failures_;
  Block survivors_;
  double failure_count_ = 0;
  double constant_ = 0;
};

}  // namespace rel
