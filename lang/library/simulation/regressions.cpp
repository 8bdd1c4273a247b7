#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/library/simulation/drifts.hpp"
#include "lang/report/drawing/life_charts.hpp"
#include "runtime/inference/sources/regression_source.hpp"
#include "runtime/inference/sources/trend_source.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

/// Numbers that share a unit, which need not be a time's.
struct Column {
  std::vector<double> values;
  Dimension dimension;
};

Column column_of(const Call& call, const std::vector<Value>& items, std::string_view name) {
  Column column;
  const Span span = call.span(name);
  for (const Value& item : items) {
    if (!item.as<Number>()) call.wrong_type(name, "numbers", item);
    require_exact(*item.as<Number>(), span, fmt::format("`{}` needs exact numbers", name));
    const bool all_zero = column.dimension.is_plain() && std::all_of(column.values.begin(), column.values.end(),
                                                                     [](double value) { return value == 0; });
    column.dimension = common_dimension({number(all_zero ? 0 : 1, column.dimension), span}, {item, span}, "mix");
    column.values.push_back(item.as<Number>()->value);
  }
  return column;
}

class DeclaredTrend final : public TrendSource, public Citable {
public:
  DeclaredTrend(const Readings& readings, const Trend& fitted, const Call& call)
      : TrendSource(readings, fitted, {.seed = call.seed()}),
        label_(label_of(call.declared_name(), "trend", call.place())) {}

  std::string label() const override { return label_; }
  bool is_lenient() const override { return true; }

private:
  std::string label_;
};

class DeclaredRegression final : public RegressionSource, public Citable {
public:
  DeclaredRegression(const Regression& regression, const Call& call)
      : RegressionSource(regression, {.seed = call.seed()}),
        label_(label_of(call.declared_name(), "regression", call.place())) {}

  std::string label() const override { return label_; }

private:
  std::string label_;
};

Uncertain<Trend> fitted_trend(const Readings& readings, const Call& call) {
  const Trend fitted = fit_trend(readings.times, readings.values);
  if (!TrendSource::scatter(readings, fitted)) return Uncertain<Trend>(fitted);
  const auto source = std::make_shared<const DeclaredTrend>(readings, fitted, call);
  return {Sources(source), [source](const Scenario& scenario) { return source->under(scenario); }};
}

Value build_trend(const Call& call) {
  return call.evaluator().remember(nullptr, call.key(), [&] {
    const Column column = column_of(call, call.flattened("readings"), "readings");
    const Readings readings{call.numbers("times"), column.values};
    auto model = call.make<TrendModel>(fitted_trend(readings, call), column.dimension);
    model->points.x = readings.times;
    model->points.y = readings.values;
    call.note(model->name.empty() ? "trend" : model->name,
              fmt::format("Fitted by maximum likelihood to {} readings up to {}, taken as independent.",
                          readings.values.size(),
                          quantity_text(*std::max_element(readings.times.begin(), readings.times.end()), call.time())));
    return Value{model};
  });
}

class RegressionModel final : public Model {
public:
  RegressionModel(Regression regression, Dimension of_y, std::vector<Dimension> of_factors, const Call& call)
      : regression_(std::move(regression)),
        source_(std::make_shared<DeclaredRegression>(regression_, call)),
        y_(of_y),
        factors_(std::move(of_factors)) {}

  static const MemberTable& table() {
    static const MemberTable members{
        "a regression",
        {
            member<RegressionModel>("intercept", "the mean where every factor is zero", &RegressionModel::intercept),
            member<RegressionModel>("slopes", "one for each factor", &RegressionModel::slopes, MemberType::numbers),
            member<RegressionModel>("residual_sd", "the scatter that is left", &RegressionModel::residual_sd),
            member<RegressionModel>("r_squared", "the share of the variance that the factors explain",
                                    &RegressionModel::r_squared),
        }};
    return members;
  }
  const MemberTable& members() const override { return table(); }

  Summary summary(const Context& context) const override {
    Summary summary{"a linear regression on " + counted(static_cast<double>(factors_.size()), "factor")};
    summary.lines = all_members(*this, context);
    return summary;
  }

  Value predict(const Call& call) const {
    const std::vector<Value> given = call.flattened("at");
    if (given.size() != factors_.size())
      call.reject("at", fmt::format("the regression has {}, but {} values are given",
                                    counted(static_cast<double>(factors_.size()), "factor"), given.size()));
    std::vector<double> values;
    for (std::size_t factor = 0; factor < given.size(); ++factor) {
      common_dimension({number(1, factors_[factor]), call.span("x")}, {given[factor], call.span("at")},
                       "match a factor that is");
      values.push_back(column_of(call, {given[factor]}, "at").values.front());
    }
    return term(regression_.predict(values), y_, call);
  }

private:
  Value intercept(const Context& context) const {
    return term(regression_.predict(std::vector<double>(factors_.size())), y_, context);
  }
  Value residual_sd(const Context& /*context*/) const { return number(regression_.residual_sd(), y_); }
  Value r_squared(const Context& /*context*/) const { return number(regression_.r_squared()); }

  Value slopes(const Context& context) const {
    std::vector<Value> all;
    all.reserve(factors_.size());
    for (std::size_t factor = 0; factor < factors_.size(); ++factor)
      all.push_back(term(regression_.slope(factor), y_ * factors_[factor].inverse(), context));
    return list(std::move(all));
  }

  Value term(const Regression::Term& found, Dimension dimension, const Context& context) const {
    if (!std::isfinite(found.value)) fail(context.place(), "this overflows: the result is too large for a number");
    const Uncertain<double> measure(Sources(source_), [source = source_, found](const Scenario& scenario) {
      return source->under(scenario, found);
    });
    if (const Replay* replay = context.replay()) return number(measure.under(replay->scenario), dimension);
    return uncertain_number(
        found.value, dimension,
        std::make_shared<Uncertainty>(context.place(), Measured{measure, Domain::real, 10, found.value},
                                      [bounds = regression_.bounds(found)] { return bounds; }));
  }

  Regression regression_;
  std::shared_ptr<const DeclaredRegression> source_;
  Dimension y_;
  std::vector<Dimension> factors_;
};

Value build_regression(const Call& call) {
  Column y = column_of(call, call.flattened("y"), "y");
  const std::vector<Value> given = call.evaluator().elements(call.value("factors"), call.span("factors"));
  std::vector<std::vector<Value>> lists;
  for (const Value& one : given) {
    if (one.items()) lists.push_back(*one.items());
  }
  const auto all_of_size = [&](std::size_t size) {
    return std::all_of(lists.begin(), lists.end(), [&](const auto& one) { return one.size() == size; });
  };
  if (lists.empty()) {
    lists = {given};
  } else if (lists.size() == y.values.size() && all_of_size(lists.front().size())) {
    // There are always more observations than factors, so these are rows.
    std::vector<std::vector<Value>> columns(lists.front().size());
    for (const auto& row : lists) {
      for (std::size_t factor = 0; factor < row.size(); ++factor) columns[factor].push_back(row[factor]);
    }
    lists = std::move(columns);
  } else if (lists.size() != given.size()) {
    call.wrong_type("factors", "a list for each factor", call.value("factors"));
  }
  if (lists.empty() || !all_of_size(y.values.size()))
    call.reject("factors", fmt::format("each factor needs {} values, one for each of `y`", y.values.size()));
  std::vector<std::vector<double>> factors;
  std::vector<Dimension> dimensions;
  for (const auto& one : lists) {
    Column column = column_of(call, one, "factors");
    factors.push_back(std::move(column.values));
    dimensions.push_back(column.dimension);
  }
  return {call.make<RegressionModel>(Regression(std::move(y.values), std::move(factors)), y.dimension,
                                     std::move(dimensions), call)};
}

}  // namespace

const MemberTable& TrendModel::table() {
  const auto row = [](std::string_view name, std::string_view doc, double Trend::* parameter, Domain domain,
                      Dimension (*dimension)(const TrendModel&)) {
    return member<TrendModel>(name, doc, [=](const TrendModel& fit, const Context& context) {
      const auto measure = [trend = fit.trend, parameter](const Scenario& scenario) {
        return trend.under(scenario).*parameter;
      };
      const Uncertain<double> quantity(fit.trend.sources(), measure);
      if (quantity.is_known()) return number(quantity.point(), dimension(fit));
      return uncertain_number(
          quantity.point(), dimension(fit),
          std::make_shared<Uncertainty>(context.place(), Measured{quantity, domain, 10, quantity.point()}));
    });
  };
  const auto of_readings = [](const TrendModel& fit) { return fit.readings; };
  static const MemberTable members{
      "a trend",
      {
          row("start", "the mean reading when new", &Trend::start, Domain::real, of_readings),
          row("speed", "how fast it falls", &Trend::speed, Domain::real,
              [](const TrendModel& fit) { return fit.readings * fit.time().raised(-fit.trend.point().power); }),
          row("power", "of the age", &Trend::power, Domain::positive,
              [](const TrendModel& /*fit*/) { return Dimension{}; }),
          row("start_sd", "the deviation when new", &Trend::start_sd, Domain::positive, of_readings),
          row("sd_growth", "how fast that grows", &Trend::sd_growth, Domain::real,
              [](const TrendModel& fit) { return fit.readings * fit.time().inverse(); }),
      }};
  return members;
}

Summary TrendModel::summary(const Context& context) const {
  Summary summary{"a trend: normal about start - speed * t^power, with deviation start_sd + sd_growth * t"};
  summary.lines = all_members(*this, context);
  return summary;
}

std::optional<Item> TrendModel::picture(const Context& /*context*/) const {
  return Item{trend_chart(trend.point(), points, time().unit_name(), readings.unit_name())};
}

void add_regressions(Registry& registry) {
  registry.add_function({"trend",
                         "Fits diagnostic readings: normal about `start - speed * t^power`, with deviation `start_sd + "
                         "sd_growth * t`. In a drift, `let x ~` draws from it at the age `t`.",
                         {{"times", Type::times, "the age at each reading", required},
                          {"readings", Type::list, "the readings", required}},
                         "report { wear = trend([0, 0, 1000, 1000, 2000, 2000, 3000, 3000] h, [0.96, 0.95, 0.94, "
                         "0.925, 0.91, 0.89, 0.88, 0.85]) }",
                         build_trend,
                         &TrendModel::table()});
#define WEAR "let wear = regress([1.1, 1.9, 2.2, 3.1, 3.9], factors = [[10, 20, 20, 30, 40], [5, 5, 9, 7, 6]])\n"
  registry.add_function(
      {"regress",
       "Linear regression, such as of a wear speed on working conditions. Its coefficients have 90% bounds.",
       {{"y", Type::list, "the observed values", required},
        {"factors", Type::list, "a list of values for each factor, or a row of them for each observation", required}},
       WEAR "report { fit = wear }",
       build_regression,
       &RegressionModel::table()});
  registry.add_numeric(
      {"predict",
       "A regression's mean at given values of its factors, with 90% bounds.",
       {{"x", Type::model, "a regression", required}, {"at", Type::any, "a value for each factor", required}},
       WEAR "report { speed = predict(wear, at = [25, 8]) }",
       [](const Call& call) { return call.model<RegressionModel>("x", "a regression")->predict(call); }});
#undef WEAR
  registry.set_doubt({"trend", "regress"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
