#include "lang/library/life_data/estimate_model.hpp"

#include "lang/eval/doubt/replay.hpp"
#include "lang/report/drawing/life_charts.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/life/curves/late_entry_curve.hpp"
#include "runtime/life/curves/observed_curve.hpp"
#include "runtime/life/fits/rank_regression.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

/// A fit that fails is an error of the estimate's declaration, whichever result needed it.
class DeclaredEstimate final : public CitedEstimate {
public:
  DeclaredEstimate(std::shared_ptr<const TestModel> from, Test test, const EstimateOptions& options,
                   Estimator estimator, const Call& call)
      : CitedEstimate(std::move(test), options, std::move(estimator)),
        from_(std::move(from)),
        name_(call.declared_name()),
        place_(call.place()) {}

  const Account& account() const override {
    return account_.get([&] {
      Account told = estimate().account();
      if (from_->late_rows && options().law)
        told.assumptions.emplace_back("Each unit counts only from the age at which it came under watch.");
      if (std::string pooled = from_->pooling_note(); !pooled.empty()) told.assumptions.push_back(std::move(pooled));
      return told;
    });
  }

  std::string label() const override { return label_of(name_, "estimate", place_); }

  void cite(const Context& context) const override {
    cite_estimate(name_, place_, options().law ? fmt::format("{} law, ", family_name(*options().law)) : "", *from_,
                  account(), context);
  }

  void warn_if_undetermined(const Indicator& indicator, double value, const Context& context) const override {
    if (!is_turnbull_curve(from_->test, options().method)) return;
    const double age = indicator.age.value_or(0);
    if (indicator.is_probability() && warn_if_inside_fall(age + indicator.at, context)) return;
    if (indicator.is_quantile() && warn_if_inside_fall(age + value, context)) return;
    warn_if_inside_fall(age, context);
  }

private:
  bool warn_if_inside_fall(double t, const Context& context) const {
    const auto slope = dynamic_cast<const Tabulated&>(*point()->law).slope_around(t);
    if (!slope) return false;
    const auto& [from, to] = *slope;
    context.warn(context.place(),
                 fmt::format("the curve is not determined between {} and {}, where it falls from {} to {}",
                             quantity_text(from.time, from_->time()), quantity_text(to.time, from_->time()),
                             round_number(from.failed.no), round_number(to.failed.no)),
                 "the value takes it as straight there, and the bounds allow for any course");
    return true;
  }

  std::shared_ptr<const Estimate> fit() const override {
    std::shared_ptr<const Estimate> made;
    at_place(place_, [&] { made = EstimateSource::fit(); });
    return made;
  }

  std::shared_ptr<const TestModel> from_;
  std::string name_;
  Span place_;
  Lazy<Account> account_;
};

}  // namespace

Value build_plain_estimate(const Call& call, std::shared_ptr<const TestModel> from, const EstimateOptions& options) {
  Test test = from->test;
  Estimator estimator;
  if (call.chose("method", "rank_regression")) {
    const RankOptions ranks{call.chose("regression", "y_on_x"), call.chose("ranks", "benard"),
                            call.chose("ties", "grouped")};
    if (from->late_rows) call.reject("method", "a rank regression cannot allow for late entry", "leave `method` out");
    validate_ranks(test, options, ranks);
    estimator.fit = [ranks](const Test& again, const EstimateOptions& asked) {
      validate_ranks(again, asked, ranks);
      return std::make_shared<RankEstimate>(again, asked, ranks);
    };
  } else if (from->late_rows && options.method == Method::likelihood && options.law) {
    test = summarise(std::make_shared<Observations>(as_if_new(*from->late_rows, options.shape.value_or(1))));
  } else if (from->late_rows && options.method != Method::likelihood) {
    estimator = late_entry_curves(*from->late_rows, options);
  }
  validate(test, options);
  auto source = std::make_shared<DeclaredEstimate>(from, std::move(test), options, std::move(estimator), call);
  return {call.make<EstimateModel>(std::move(from), std::move(source))};
}

Value EstimateModel::with_bounds(const Target& target, Dimension dimension, const Context& context,
                                 const std::function<std::optional<double>()>& point) const {
  Measured content{life().map(target.measure), target.domain,
                   10 * (target.indicator ? evaluations_in(*target.indicator) : 1)};
  content.purpose.indicator = target.indicator;
  if (content.domain == Domain::positive && family_of(family()).reaches_below_zero && may_be_negative(target.indicator))
    content.domain = Domain::real;
  if (const Replay* replay = context.replay()) return number(content.under(replay->scenario), dimension);
  return context.costly(dimension, true, [&]() -> Value {
    source_->cite(context);
    const std::optional<double> value = point();
    if (value && !std::isfinite(*value)) throw InfiniteResult(context.place(), target.indicator);
    content.value = value.value_or(no_value);
    auto uncertainty = std::make_shared<Uncertainty>(
        context.place(), content, [source = source_, target] { return source->estimate().bounds(target); });
    if (!value && uncertainty->bounds(context).lower == infinity)
      throw InfiniteResult(context.place(), target.indicator);
    if (const auto fixed = value ? std::nullopt : only_value(uncertainty->bounds(context)))
      return number(*fixed, dimension);
    uncertainty->origin = {shared_from_this(), target};
    uncertainty->is_reliability = target.indicator && target.indicator->kind == Indicator::Kind::reliability;
    return {Number{value.value_or(no_value), dimension, false, nullptr, std::move(uncertainty)}};
  });
}

Value EstimateModel::evaluate(const Indicator& indicator, Dimension dimension, const Context& context) const {
  return with_bounds(Target::of(indicator), dimension, context, [&] {
    const std::optional<double> value = estimate().value(indicator);
    if (value) source_->warn_if_undetermined(indicator, *value, context);
    return value;
  });
}

Value EstimateModel::parameter(const Target& target, Dimension dimension, const Context& context) const {
  const EstimateOptions& options = source_->options();
  if (target.parameter == Target::Parameter::shape && options.shape && !options.shape_range)
    return number(*options.shape);
  return with_bounds(target, dimension, context,
                     [&] { return estimate().law() ? std::optional(target.measure(estimate().law())) : std::nullopt; });
}

double EstimateModel::log_likelihood(const Context& context) const {
  const Law law = estimate().law();
  // With no failures the likelihood rises to 1 as the scale grows.
  if (!law) return 0;
  const double sum =
      from_->late_rows ? rel::log_likelihood(*from_->late_rows, *law) : rel::log_likelihood(from_->test, *law);
  if (!std::isfinite(sum)) fail(context.place(), "the data are impossible under this law, so it has no log-likelihood");
  return sum;
}

Value EstimateModel::fitted_member(std::string_view wanted, const Context& context) const {
  if (wanted != "loglik" && wanted != "aic" && wanted != "correlation") return law_member(wanted, context);
  return context.costly({}, false, [&] {
    source_->cite(context);
    if (wanted == "correlation") return number(dynamic_cast<const RankEstimate&>(estimate()).correlation());
    const double sum = log_likelihood(context);
    return number(wanted == "aic" ? akaike(sum, *source_->options().law, source_->options().shape.has_value()) : sum);
  });
}

Summary EstimateModel::summary(const Context& context) const {
  const EstimateOptions& options = source_->options();
  source_->cite(context);
  Summary summary{fmt::format("{}{}", options.law ? fmt::format("{} law, ", family_name(*options.law)) : "",
                              source_->account().method)};
  if (options.law || options.method == Method::completed_curve) {
    add_key_figures(summary, context);
    return summary;
  }
  const double end = estimate().law()->corners().back();
  summary.lines.push_back(context.line("reliability at " + quantity_text(end, time()),
                                       evaluate({Indicator::Kind::reliability, end}, {}, context)));
  summary.lines.push_back(
      context.line("mean life up to then", evaluate({Indicator::Kind::mean_life, 0, {}, end}, time(), context)));
  return summary;
}

std::optional<Chart> EstimateModel::on_paper(const Paper* paper, const Context& context) const {
  source_->cite(context);
  const std::optional<Family> law = source_->options().law;
  if (!law || !from_->test.has_times || from_->test.failures == 0) return std::nullopt;
  PaperPoints failures = from_->late_rows ? points_of(*from_->late_rows, *estimate().law()) : points_of(from_->test);
  if (const auto* ranked = dynamic_cast<const RankEstimate*>(&estimate())) failures.keep_sample_of(ranked->points());
  return probability_plot(failures, paper ? *paper : family_of(*law).fitting->paper,
                          fmt::format("fitted {} law", family_name(*law)), time().unit_name(), [&](double t) {
                            const Indicator failed{Indicator::Kind::unreliability, t};
                            return Figure{estimate().value(failed), "", estimate().bounds(Target::of(failed))};
                          });
}

std::optional<Item> EstimateModel::picture(const Context& context) const {
  if (std::optional<Chart> chart = on_paper(nullptr, context)) return Item{std::move(*chart)};
  if (!source_->options().law) return Item{observed_curve(from_->test, estimate(), time().unit_name())};
  return LifeModel::picture(context);
}

}  // namespace rel::lang
