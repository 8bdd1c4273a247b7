#pragma once

#include "lang/library/life_data/life_data.hpp"
#include "runtime/fleet/forecast.hpp"
#include "runtime/fleet/mean_curve.hpp"

namespace rel::lang {

/// A trend or a misfit must reach this level to be spoken of.
inline constexpr double telling_chance = 0.05;

class HistoryModel final : public Model, public FailsRepeatedly {
public:
  HistoryModel(std::shared_ptr<const History> history, const Call& call);

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override { return Item{chart(context)}; }

  Answer mean_failures(double age, double t, const Call& call) const override;
  Answer flow_at(std::optional<double> t, bool inverted, const Call& call) const override;

  const std::shared_ptr<const History>& history() const { return history_; }
  Confidence confidence() const;
  /// "58 failures of 14 units in 350000 h"
  std::string counts() const;
  /// The mean curve, which starts at the age from which the fleet was always watched.
  Chart chart(const Context& context) const;

private:
  class Source;

  const MeanCurve& curve() const;
  Value mean_between(double from, double to, bool by_wald, const Context& context) const;
  Value trend_member(double RateTrend::* part, const Context& context) const;

  std::shared_ptr<const History> history_;
  std::shared_ptr<const Source> source_;
  Lazy<MeanCurve> curve_;
};

/// A model that is fitted to a history.
class ProcessModel final : public Model, public FailsRepeatedly {
public:
  enum class Kind { constant, power_law, kijima_1, kijima_2 };

  explicit ProcessModel(const Call& call);

  static const MemberTable& table();
  const MemberTable& members() const override { return table(); }
  Summary summary(const Context& context) const override;
  std::optional<Item> picture(const Context& context) const override;

  Answer mean_failures(double age, double t, const Call& call) const override;
  Answer flow_at(std::optional<double> t, bool inverted, const Call& call) const override;

  std::string describe() const override {
    return kind_ == Kind::constant ? "a process, whose law would be `exponential(rate = p.rate)`" : "a process";
  }

  const HistoryModel& from() const { return *from_; }
  const Uncertain<RepairProcess>& process() const { return process_; }
  bool is_poisson() const { return kind_ == Kind::constant || kind_ == Kind::power_law; }
  /// For a result that needs paths, unless the process is Poisson.
  void note_simulation(const Context& context) const;
  void note_extrapolation(double age, const Context& context) const;

private:
  using Factors = Interval (*)(const History&, double level);

  Value parameter(double RepairProcess::* which, const Context& context) const;
  Value rate(const Context& context) const { return flow(0, false, context); }
  Value flow(double t, bool inverted, const Context& context) const;

  Value criterion(bool is_akaike, const Context& context) const;
  /// The same result with Crow's bounds, or their reciprocals, if the fit has them.
  Value with_exact_bounds(Value result, Factors factors, bool inverted, const Context& context) const;

  std::shared_ptr<const HistoryModel> from_;
  Kind kind_;
  Uncertain<RepairProcess> process_;
  std::uint64_t seed_;
};

/// The law, the estimate or the plain object in an argument. A curve without a law is refused.
std::shared_ptr<const LifeModel> lasting_law_in(const Call& call, std::string_view name);

}  // namespace rel::lang
