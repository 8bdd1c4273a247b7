#include "lang/eval/outline.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/library/simulation/drifts.hpp"
#include "lang/library/simulation/simulations.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

class DriftRun final : public SimulationModel, public HasLife, public HasParts {
public:
  DriftRun(const Call& call, std::shared_ptr<const DriftModel> drift)
      : SimulationModel(call), drift_(std::move(drift)), simulation_(effort_, call.number("horizon"), period_.step) {
    call.forbid({"warmup", "spares"}, "for a drift");
    for (const double age : {0.0, period_.horizon}) compile_at(call, {age, call.time()}, {});
  }

  /// A relative precision cannot be reached where a curve has died out, so a picture takes a fixed number of samples.
  DriftRun(const DriftRun& other, const Effort& effort)
      : SimulationModel(other),
        drift_(other.drift_),
        data_(other.data_),
        simulation_(effort, period_.horizon, period_.step) {
    effort_ = effort;
  }

  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override {
    return of_life(indicator, call.choice("part", drift_parts()).value_or(DriftSimulation::Part::whole), dimension,
                   call);
  }

  Value first_failures(const Context& context) const {
    TableDraft listing{{"condition", "fails first"}};
    if (context.defers()) return unknown_table(listing.headings);
    const auto& [counts, samples, recovered] = simulation_.first_failures(compiler(context));
    const std::vector<std::string> texts = drift_->condition_texts();
    if (!data_.sources.empty()) listing.caption = "At the point estimates; these bounds show only the sampling error.";
    double left = samples;
    const auto add = [&, total = samples](std::string text, double count) {
      const SampledValue share = *read_share(count, total, effort_.confidence.each_side());
      const auto bounds = [share, confidence = effort_.confidence] {
        return Bounds{share.bounds.lower, share.bounds.upper, confidence, "simulation"};
      };
      listing.rows.push_back({{std::move(text)}, context.uncertain(share.value, {}, bounds)});
      left -= count;
    };
    for (std::size_t condition = 0; condition < texts.size(); ++condition) add(texts[condition], counts[condition]);
    if (left > 0) add("none, by the horizon", left);
    return table_of(std::move(listing));
  }

  Summary summary(const Context& context) const override {
    return {title(),
            {context.line("reliability at the horizon", of_life({Indicator::Kind::reliability, period_.horizon},
                                                                DriftSimulation::Part::whole, {}, context)),
             context.line("first_failures", first_failures(context))}};
  }

  std::optional<Item> picture(const Context& context) const override {
    const auto fixed_runs = std::make_shared<const DriftRun>(
        *this,
        Effort{std::min<std::size_t>(effort_.runs.value_or(100'000), 1'000'000), 0, effort_.confidence, effort_.seed});
    return reliability_picture(period_.horizon, time(), context, [&](double t) {
      return fixed_runs->of_life({Indicator::Kind::reliability, t}, DriftSimulation::Part::whole, {}, context);
    });
  }

private:
  Sources sources() const override { return data_.sources; }

  /// A law such as `gamma(shape = t / 100 h, ...)` exists only after age zero, and its limit stands in there.
  DriftProgram compile_at(const Context& context, Number age, const Scenario& scenario) const {
    try {
      return drift_->compile(context, age, scenario, data_);
    } catch (const Failure&) {
      if (age.value > 0) throw;
    }
    age.value = 1e-12 * period_.horizon;
    return drift_->compile(context, age, scenario, data_);
  }

  DriftSimulation::Compiler compiler(const Context& context, const Scenario& scenario = {}) const {
    return [this, &context, scenario](double age) { return compile_at(context, {age, time()}, scenario); };
  }

  SampledValue life_under(const Context& context, const Scenario& scenario, const Effort& effort,
                          const Indicator& indicator, DriftSimulation::Part part) const {
    if (!effort.probe) return simulation_.life(indicator, part, compiler(context));
    try {
      return DriftSimulation(effort, period_.horizon, period_.step).life(indicator, part, compiler(context, scenario));
    } catch (const Failure& failure) {
      throw Error(failure.diagnostic.message, failure.diagnostic.help);
    }
  }

  Value of_life(const Indicator& indicator, DriftSimulation::Part part, Dimension dimension,
                const Context& context) const {
    require_within_horizon(context, reach_of(indicator));
    const auto sample = [self = shared(*this), indicator, part](const Context& inner, const Scenario& scenario,
                                                                const Effort& effort) {
      const SampledValue found = self->life_under(inner, scenario, effort, indicator, part);
      if (!effort.probe) self->tell_of_first_failures(inner);
      return found;
    };
    return sampled(context, dimension, domain_of(indicator), effort_, sample, {}, {indicator});
  }

  void tell_of_first_failures(const Context& context) const {
    const auto& [counts, samples, recovered] = simulation_.first_failures(compiler(context));
    const std::vector<std::string> texts = drift_->condition_texts();
    std::string shares;
    for (std::size_t condition = 0; condition < texts.size(); ++condition)
      shares += fmt::format("{}`{}` in {:.0f}%", condition > 0 ? "; " : "", texts[condition],
                            100 * counts[condition] / samples);
    context.note(name.empty() ? "simulation" : name,
                 fmt::format("The first condition to fail is {} of {:.0f} samples.", shares, samples));
    // Fewer than this move a result by less than its usual precision.
    if (recovered > 0.002 * samples) {
      context.warn(context.place(),
                   fmt::format("{:.2g}% of the samples fail and later work again; this counts those that work at each "
                               "age, and so flatters the time to the first failure",
                               100 * recovered / samples),
                   "for the first failure, write each condition on the worst value up to `t`");
    }
  }

  std::shared_ptr<const DriftModel> drift_;
  /// It grows as the block is compiled at more ages.
  mutable DriftData data_;
  mutable DriftSimulation simulation_;
};

}  // namespace

Value DriftModel::simulate(const Call& call) const { return {call.make<DriftRun>(call, shared(*this))}; }

Member first_failures_member() {
  return member<DriftRun>("first_failures", "for a drift, a table of which condition fails first, and how often",
                          &DriftRun::first_failures, MemberType::table);
}

}  // namespace rel::lang
