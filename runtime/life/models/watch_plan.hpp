#pragma once

#include <string_view>

#include "runtime/life/models/model_form.hpp"
#include "runtime/numerics/random.hpp"

namespace rel {

/// How units were watched and stopped, apart from how long they lived.
struct WatchPlan {
  struct Cohort {
    std::uint32_t condition = 0;
    double entry = 0;
    /// The age to which they would be watched if they did not fail.
    double stop = 0;
    double count = 0;
    /// If not 0, they were stopped by this many failures, and `stop` is only when that came about.
    double last_failure = 0;
  };

  WatchPlan(const ModelForm& form, const UnitRows& rows);

  std::vector<Cohort> cohorts;
  /// Stretches within which a failure is only found at the end.
  std::vector<Inspected> inspections;
  /// Why the test cannot be simulated as it was run; empty if it can.
  std::string_view obstacle;
};

/// Runs a plan again on units of a given model. It keeps references to the plan and the form.
class RepeatedWatch {
public:
  RepeatedWatch(const WatchPlan& plan, const ModelForm& form, const Vector& parameters);

  void run(Stream& stream, UnitRows& rows) const;
  /// The rows to be expected, with counts that are not whole.
  UnitRows expected() const;

private:
  /// A cohort's lives are `stretch` times those of the law, and it gathers hazard between the other two.
  struct Span {
    double stretch;
    double at_entry;
    double at_stop;
  };

  double hazard_by(double age, double stretch) const;
  double life_at(Chance failed, const Span& span) const;
  void add_failure(const WatchPlan::Cohort& cohort, double age, UnitRows& rows) const;

  const WatchPlan& plan_;
  const Conditions& conditions_;
  Law law_;
  double stepped_;
  bool reaches_below_zero_;
  std::vector<Span> spans_;
};

}  // namespace rel
