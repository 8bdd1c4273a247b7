#pragma once

#include <map>
#include <memory>

#include "runtime/simulation/sample_program.hpp"
#include "runtime/simulation/sampled_life.hpp"

namespace rel {

/// A drift at one age. Whatever depends on the age alone is already a constant in it.
struct DriftProgram {
  SampleProgram program;
  /// The steps that hold the parts' conditions together, and those with the condition on the whole.
  std::uint32_t works = 0;
  std::uint32_t both = 0;
  /// Each condition on its own, in the order written.
  std::vector<std::uint32_t> conditions;
};

/// Samples a drift. Each sample keeps its normal scores at all ages.
class DriftSimulation {
public:
  enum class Part { works, effective, whole };
  /// Gives the program for an age. It is called on the caller's thread only.
  using Compiler = std::function<DriftProgram(double age)>;

  DriftSimulation(const Effort& effort, double horizon, std::optional<double> step);

  SampledValue life(const Indicator& indicator, Part part, const Compiler& compile);

  struct FirstFailures {
    /// For each condition, the samples in which it is the first to fail; on a tie, the one written first.
    std::vector<double> counts;
    double samples = 0;
    /// The samples that meet all the conditions again at a later age.
    double recovered = 0;
  };
  const FirstFailures& first_failures(const Compiler& compile);

private:
  using Programs = std::vector<std::pair<double, std::shared_ptr<const DriftProgram>>>;

  /// Halves the cells in which many samples fail.
  void refine_grid(const Compiler& compile);
  Programs programs_at(const std::vector<double>& ages, const Compiler& compile);
  SampledValue share(const Indicator& indicator, Part part, const Compiler& compile);
  SurvivorCounter survivor_counter(Part part, const Compiler& compile);

  /// A sample's life, or a function of it, as `constant` plus the weights of the ages at which the sample works.
  struct LifeSum {
    double constant = 0;
    std::vector<double> weights;
  };
  /// The mean of what `sum_for` makes of a grid; with `conditional`, among the samples that work at its first age.
  /// `order` is the power of the life that this grows as, if it is about the whole life, and else 0.
  SampledValue weighted_life(const std::vector<double>& ages,
                             const std::function<LifeSum(const std::vector<double>&)>& sum_for, bool conditional,
                             int order, Part part, const Compiler& compile);

  Effort effort_;
  std::vector<double> grid_;
  std::optional<double> step_;
  bool is_grid_final_ = false;
  std::map<double, std::shared_ptr<const DriftProgram>> programs_;
  std::optional<FirstFailures> first_failures_;
};

}  // namespace rel
