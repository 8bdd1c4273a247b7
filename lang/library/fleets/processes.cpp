#include "lang/eval/evaluator.hpp"
#include "lang/library/fleets/fleets.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/fleet/exact_growth.hpp"
#include "runtime/fleet/process_checks.hpp"
#include "runtime/fleet/process_source.hpp"
#include "runtime/inference/propagation.hpp"
#include "runtime/life/estimators.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

using Kind = ProcessModel::Kind;

const Choices<Kind> kinds{{"constant", Kind::constant},
                          {"power_law", Kind::power_law},
                          {"kijima_1", Kind::kijima_1},
                          {"kijima_2", Kind::kijima_2}};
const Choices<BoundsMethod> bounds_methods(bounds_name,
                                           {BoundsMethod::automatic, BoundsMethod::profile, BoundsMethod::wald,
                                            BoundsMethod::exact, BoundsMethod::calibrated});

std::string_view title_of(Kind kind) {
  switch (kind) {
    case Kind::constant:
      return "constant rate";
    case Kind::power_law:
      return "power law";
    case Kind::kijima_1:
      return "Kijima's first model";
    case Kind::kijima_2:
      break;
  }
  return "Kijima's second model";
}

Repair repair_of(Kind kind) {
  return kind == Kind::kijima_1 ? Repair::kijima_1 : kind == Kind::kijima_2 ? Repair::kijima_2 : Repair::minimal;
}

/// What a report says of a fitted process, whatever its source.
class ProcessAccount : public Citable {
public:
  ProcessAccount(std::shared_ptr<const HistoryModel> from, Kind kind, const Call& call)
      : from_(std::move(from)), kind_(kind), name_(call.declared_name()), place_(call.place()), seed_(seed_in(call)) {}

  std::string label() const final { return label_of(name_, "process", place_); }

  void cite(const Context& context) const final {
    const Account& account = account_.get([&] { return checked(own_account()); });
    std::string text = fmt::format("{}, maximum likelihood, from {}{}.", title_of(kind_),
                                   from_->name.empty() ? "" : from_->name + ": ", from_->counts());
    for (const std::string& assumption : account.assumptions) text += " " + assumption;
    context.note(name_.empty() ? "process" : name_, text);
    for (const std::string& warning : account.warnings) context.warn(place_, warning);
  }

protected:
  virtual Account own_account() const = 0;
  /// Null without failures.
  virtual const SourceState* fitted() const = 0;
  Span place() const { return place_; }

private:
  Account checked(Account account) const {
    const History& history = *from_->history();
    if (history.units().size() > 1) account.assumptions.emplace_back("The units are taken to be alike.");
    if (history.stops_at_failures())
      account.assumptions.emplace_back("Each watch is taken to have been stopped by its last failure.");
    if (!fitted()) return account;
    if (repair_of(kind_) != Repair::minimal) {
      if (const std::optional<double> spread = excess_spread(history)) {
        account.warnings.push_back(
            fmt::format("the units' counts have {:.2g} times the variance of a Poisson process; this model puts that "
                        "down to bursts, and if "
                        "the units truly differ its bounds are too narrow",
                        *spread));
      }
      return account;
    }
    const RepairProcess process{.scale = fitted()->parameters[0],
                                .shape = kind_ == Kind::constant ? 1 : fitted()->parameters[1]};
    const std::optional<RateTrend> trend = kind_ == Kind::constant ? laplace_trend(history) : std::nullopt;
    if (trend && trend->chance < telling_chance) {
      account.warnings.push_back(
          fmt::format("the rate is not constant: this history is getting {} (p = {:.2g}); use `model = power_law`",
                      trend->score > 0 ? "worse" : "better", trend->chance));
    }
    const std::optional<double> misfit =
        kind_ == Kind::power_law ? chance_of_misfit(history, process.shape, seed_) : std::nullopt;
    if (misfit && *misfit < telling_chance) {
      account.warnings.push_back(
          fmt::format("the power law is a poor fit by the Cramér–von Mises test (p {} {:.2g}), and the bounds do not "
                      "allow for that; "
                      "`plot` the process to see where",
                      *misfit < 0.001 ? "<" : "=", std::max(*misfit, 0.001)));
    }
    if (const std::optional<double> spread = excess_spread(history, process)) {
      account.warnings.push_back(
          fmt::format("the units differ: their counts have {:.2g} times the variance that this model gives, so its "
                      "bounds are too narrow; "
                      "those on `mean_failures` of the history allow for it",
                      *spread));
    }
    return account;
  }

  std::shared_ptr<const HistoryModel> from_;
  Kind kind_;
  std::string name_;
  Span place_;
  std::uint64_t seed_;
  Lazy<Account> account_;
};

/// A constant rate is the exponential law of a count in a total time.
class SteadySource final : public EstimateSource, public ProcessAccount {
public:
  SteadySource(const std::shared_ptr<const HistoryModel>& from, const EstimateOptions& options, const Call& call)
      : EstimateSource(totals_of(*from->history()), options), ProcessAccount(from, Kind::constant, call) {
    validate(test(), options);
  }

private:
  static Test totals_of(const History& history) {
    const bool is_stopped = history.stops_at_failures();
    return make_test({.scheme = is_stopped ? Scheme::NMr : Scheme::NMT,
                      .failure_count = history.failures(),
                      .total_time = history.total_time()});
  }
  Account own_account() const override { return estimate().account(); }
  const SourceState* fitted() const override { return point(); }
};

class ChangingSource final : public ProcessSource, public ProcessAccount {
public:
  ChangingSource(const std::shared_ptr<const HistoryModel>& from, Kind kind, const EstimateOptions& options,
                 const Call& call)
      : ProcessSource(from->history(), repair_of(kind), options), ProcessAccount(from, kind, call) {}

private:
  Best make_fit() const override {
    Best made;
    at_place(place(), [&] { made = ProcessSource::make_fit(); });
    return made;
  }
  Account own_account() const override { return explain(); }
  const SourceState* fitted() const override { return point(); }
};

Member::Condition if_model_is(std::initializer_list<Kind> wanted) {
  return [among = std::vector(wanted)](const Fields& fields) {
    const Given* given = fields.find("model");
    const auto* word = given ? given->value.as<std::string>() : nullptr;
    return (given && !word) ||
           std::ranges::find(among, word ? kinds.meaning_of(*word) : Kind::power_law) != among.end();
  };
}

/// The careful rate at the estimates, and under other scenarios the rough one times their ratio there.
Uncertain<double>::Function simulated_flow(const Uncertain<RepairProcess>& process, double t, std::uint64_t seed,
                                           bool is_replay) {
  struct Guide {
    double careful;
    PathCount rough_paths;
    double rough;
  };
  return [process, t, seed, is_replay, guide = std::make_shared<Lazy<Guide>>()](const Scenario& scenario) {
    if (is_replay) return flow_at(process.under(scenario), t, {500, seed});
    const auto& [careful, paths, rough] = guide->get([&] {
      const RepairProcess fitted = process.point();
      const std::array start{ProcessStart{.to = t}};
      const PathCount few = PathCount::for_events(5000, fitted, start, seed);
      return Guide{flow_at(fitted, t, PathCount::for_events(4e6, fitted, start, seed)), few, flow_at(fitted, t, few)};
    });
    return scenario.is_point() ? careful
                               : flow_at(process.under(scenario), t, paths) * (rough > 0 ? careful / rough : 1);
  };
}

}  // namespace

ProcessModel::ProcessModel(const Call& call)
    : from_(call.model<HistoryModel>("from", "a history")),
      kind_(call.choice("model", kinds).value_or(Kind::power_law)),
      seed_(seed_in(call)) {
  EstimateOptions options{.law = Family::exponential,
                          .bounds = call.choice("bounds", bounds_methods).value_or(BoundsMethod::automatic),
                          .seed = seed_};
  options.confidence = confidence_in(call, from_->confidence());
  if (call.has("resamples"))
    options.resamples = static_cast<std::size_t>(whole(call.number("resamples"), "resamples", 1));
  check_settings(options);
  Sources::Pointer source;
  if (kind_ == Kind::constant) {
    if (options.bounds == BoundsMethod::calibrated)
      call.reject("bounds", "a constant rate has exact bounds, and needs no calibrated ones", "leave `bounds` out");
    source = std::make_shared<const SteadySource>(from_, options, call);
  } else {
    source = std::make_shared<const ChangingSource>(from_, kind_, options, call);
  }
  process_ = {Sources(source), [own = source.get(), kind = kind_](const Scenario& scenario) {
                const Vector& parameters = scenario.state_of(*own).parameters;
                return kind == Kind::constant ? RepairProcess{.scale = parameters[0]}
                                              : RepairProcess::of(repair_of(kind), parameters);
              }};
}

void ProcessModel::note_simulation(const Context& context) const {
  if (!is_poisson())
    context.note(name.empty() ? "process" : name, "Its failures are simulated, to within about half a percent.");
}

Value ProcessModel::with_exact_bounds(Value result, Factors factors, bool inverted, const Context& context) const {
  const auto* source = dynamic_cast<const ProcessSource*>(process_.sources()[0].get());
  auto* found = std::get_if<Number>(&result.data);
  if (!source || !source->uses_exact_bounds() || found->pending || !found->uncertainty) return result;
  const auto find = [history = from_->history(), level = source->settings().confidence, value = found->value, factors,
                     inverted] {
    const auto [lower, upper] = factors(*history, level.each_side());
    return widened_to({value * (inverted ? 1 / upper : lower), value * (inverted ? 1 / lower : upper), level, "exact"},
                      value);
  };
  found->uncertainty = std::make_shared<Uncertainty>(context.place(), *found->uncertainty->as<Measured>(), find);
  return result;
}

Value ProcessModel::parameter(double RepairProcess::* which, const Context& context) const {
  const Value result =
      Results(context, process_.sources())
          .number(which == &RepairProcess::scale ? time() : Dimension{},
                  [process = process_, which](const Scenario& scenario) { return process.under(scenario).*which; });
  return which == &RepairProcess::shape ? with_exact_bounds(result, exact_shape_factors, false, context) : result;
}

Value ProcessModel::flow(double t, bool inverted, const Context& context) const {
  note_simulation(context);
  Uncertain<double>::Function rate_under = [process = process_, t](const Scenario& scenario) {
    return process.under(scenario).rate_at(t);
  };
  if (!is_poisson()) rate_under = simulated_flow(process_, t, seed_, context.replay() != nullptr);
  const Value result =
      Results(context, process_.sources(), [this] {
        return is_poisson() ? 100 : 5e5;
      }).number(inverted ? time() : time().inverse(), [rate_under, inverted](const Scenario& scenario) {
        return inverted ? 1 / rate_under(scenario) : rate_under(scenario);
      });
  const bool is_at_end = std::abs(t / from_->history()->longest() - 1) < 1e-9;
  return is_at_end ? with_exact_bounds(result, exact_mtbf_factors, !inverted, context) : result;
}

Answer ProcessModel::flow_at(std::optional<double> t, bool inverted, const Call& call) const {
  if (kind_ == Kind::constant) return flow(0, inverted, call);
  if (!t) {
    mismatch(call.place(), fmt::format("under this process, `{}` changes with age", call.entry().name),
             fmt::format("give the age as `t`; the longest watched is {}",
                         quantity_text(from_->history()->longest(), time())));
  }
  positive(*t, "t");
  note_extrapolation(*t, call);
  return flow(*t, inverted, call);
}

void ProcessModel::note_extrapolation(double age, const Context& context) const {
  constexpr double far = 1.25;
  const double longest = from_->history()->longest();
  if (age > far * longest && !context.evaluator().is_searching)
    context.note(name.empty() ? "process" : name,
                 fmt::format("No unit was watched beyond {}; what is said of later ages rests on the model alone.",
                             quantity_text(longest, time())));
}

Answer ProcessModel::mean_failures(double age, double t, const Call& call) const {
  call.forbid({"bounds"}, "for a process, which has its own field `bounds`");
  if (t == 0) return number(0);
  note_simulation(call);
  note_extrapolation(age + t, call);
  const auto count = std::make_shared<Lazy<std::shared_ptr<const FleetForecast>>>();
  return Results(call, process_.sources(), [this] { return is_poisson() ? 100 : 3e5; })
      .number({}, [count, process = process_, age, t, seed = seed_,
                   is_replay = call.replay() != nullptr](const Scenario& scenario) {
        const auto make = [&] {
          return forecast_of_repairs(process, nullptr, std::make_shared<std::vector<Counted>>(1, Counted{age}), {t},
                                     seed);
        };
        return is_replay ? make()->expected_once(scenario) : count->get(make)->expected(scenario);
      });
}

Value ProcessModel::criterion(bool is_akaike, const Context& context) const {
  return context.costly({}, false, [&] {
    cite(process_.sources(), context);
    const auto* source = dynamic_cast<const ProcessSource*>(process_.sources()[0].get());
    const double failures = from_->history()->failures();
    const double steady = failures > 0 ? failures * (std::log(failures / from_->history()->total_time()) - 1) : 0;
    const double sum = source ? source->log_likelihood() : steady;
    const double parameters = kind_ == Kind::constant ? 1 : is_poisson() ? 2 : 3;
    return number(is_akaike ? 2 * parameters - 2 * sum : sum);
  });
}

const MemberTable& ProcessModel::table() {
  const auto of = [](double RepairProcess::* which) {
    return [which](const ProcessModel& model, const Context& context) { return model.parameter(which, context); };
  };
  const auto fit = [](bool is_akaike) {
    return
        [is_akaike](const ProcessModel& model, const Context& context) { return model.criterion(is_akaike, context); };
  };
  const Member::Condition changes = if_model_is({Kind::power_law, Kind::kijima_1, Kind::kijima_2});
  static const MemberTable members{
      "a process",
      {only_if(if_model_is({Kind::constant}),
               member<ProcessModel>("rate", "the constant rate of a unit", &ProcessModel::rate)),
       only_if(changes, member<ProcessModel>("scale", "the age by which a new unit gathers a hazard of 1",
                                             of(&RepairProcess::scale))),
       only_if(changes, member<ProcessModel>("shape", "above 1, the rate rises with age", of(&RepairProcess::shape))),
       only_if(if_model_is({Kind::kijima_1, Kind::kijima_2}),
               member<ProcessModel>("age_kept", "what a repair leaves of the age: 0 is as if new, and 1 as it was",
                                    of(&RepairProcess::age_kept))),
       member<ProcessModel>("loglik", "the log-likelihood", fit(false)),
       member<ProcessModel>("aic", "its Akaike criterion", fit(true))}};
  return members;
}

Summary ProcessModel::summary(const Context& context) const {
  Summary summary{fmt::format("{}, maximum likelihood", title_of(kind_))};
  const auto add = [&](std::string label, const Value& value) {
    summary.lines.push_back(context.line(std::move(label), value));
  };
  if (kind_ == Kind::constant) {
    add("rate", rate(context));
    add("MTBF", flow(0, true, context));
    return summary;
  }
  add("scale", parameter(&RepairProcess::scale, context));
  add("shape", parameter(&RepairProcess::shape, context));
  if (!is_poisson()) add("age_kept", parameter(&RepairProcess::age_kept, context));
  const double longest = from_->history()->longest();
  add("MTBF at " + quantity_text(longest, time()), flow(longest, true, context));
  return summary;
}

std::optional<Item> ProcessModel::picture(const Context& context) const {
  constexpr int parts = 40;
  cite(process_.sources(), context);
  Chart chart = from_->chart(context);
  if (!process_.sources().has_point()) return Item{std::move(chart)};
  const RepairProcess fitted = process_.point();
  const double from = chart.series.front().x.front();
  const double to = chart.series.front().x.back();
  const PathCount paths = PathCount::for_events(1e5, fitted, std::array{ProcessStart{.to = to}}, seed_);
  Series line{std::string(title_of(kind_))};
  for (int part = 0; part <= parts; ++part) {
    const double age = std::lerp(from, to, static_cast<double>(part) / parts);
    add_point(line, age, {count_failures(fitted, std::array{ProcessStart{0, from, age}}, paths).mean});
  }
  chart.series.push_back(std::move(line));
  chart.caption += " They are those of the observed curve.";
  return Item{std::move(chart)};
}

void add_processes(Registry& registry) {
  registry.add_kind({"process",
                     "A model of how often a repaired unit fails as it ages, fitted to a history. It answers "
                     "`mean_failures`, `failure_flow` and `mtbf` at an age.",
                     {{"from", Type::model, "the history", required},
                      choice("model",
                             "`power_law` (default) is Crow-AMSAA; under Kijima's, a repair takes off a share of the "
                             "last gap, or of the whole age",
                             kinds.words()),
                      choice("bounds",
                             "`auto`, the default, is `exact` where that exists, `calibrated` up to 100 failures, and "
                             "`profile` beyond; Kijima's are drawn",
                             bounds_methods.words()),
                      {"confidence", Type::plain, "by default, that of the history"},
                      choice("sides", "`two` or `one`; likewise", {"one", "two"}),
                      {"resamples", Type::plain, "for calibrated and drawn bounds"},
                      {"seed", Type::plain, "of the resamples; by default, the run's"}},
                     "history trial { events = [12, 40, 95, 210, 460, 790] h, ends = 1000 h }\nprocess growth { from = "
                     "trial, model = power_law }\nreport { now = mtbf(growth, 1000 h) }",
                     [](const Call& call) { return Value{call.make<ProcessModel>(call)}; },
                     &ProcessModel::table()});
  registry.set_doubt({"process"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
