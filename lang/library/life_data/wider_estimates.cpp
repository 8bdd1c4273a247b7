#include "lang/library/life_data/declared_model.hpp"
#include "runtime/life/estimators.hpp"

namespace rel::lang {
namespace {

const Choices<Population> populations{
    {"single", Population::single}, {"limited", Population::limited}, {"mixed", Population::mixed}};

Population population_in(const Call& call) {
  return call.choice("population", populations).value_or(Population::single);
}

Value law_member(const Life& life, Dimension time, std::string_view name, const Context& context) {
  const auto law = std::make_shared<LifeModel>(life);
  law->time_dimension = time;
  return law->law_member(name, context);
}

/// What all the wider estimates have.
class WiderFit : public Fitted {
public:
  explicit WiderFit(std::shared_ptr<const DeclaredModel> model) : model_(std::move(model)) {}

  const DeclaredModel& model() const { return *model_; }
  Sources sources() const final { return model_->sources(); }
  const TestModel& data() const final { return model_->from(); }

  Value fitted_member(std::string_view name, const Context& context) const final {
    const ModelForm& form = model_->form();
    if (name == "loglik" || name == "aic") {
      return context.costly({}, false, [&] {
        model_->cite(context);
        return number(name == "aic" ? model_->akaike() : model_->fit().log_likelihood());
      });
    }
    if (name == "coefficients") return list(coefficients(context));
    if (name == "parts") return list({part(0), part(1)});
    const auto last = [model = model_](const Scenario& scenario) {
      return scenario.state_of(*model).parameters[model->form().size() - 1];
    };
    if (name == "threshold") return Results(context, sources()).number(unit_of_age(), last);
    if (name == "share")
      return Results(context, sources()).chance([last](const Scenario& scenario) {
        return Chance::of(last(scenario));
      });
    if (name == "shape" && form.known_shape) return number(*form.known_shape);
    if (name != "shape" && model_->factors()) refuse_without_conditions(context.place(), fmt::format("`{}`", name));
    if (name == "mean" || name == "sd") return law_member(model_->life(), unit_of_age(), name, context);
    if (form.population == Population::mixed)
      mismatch(context.place(), fmt::format("each part of a mixed population has its own `{}`", name),
               fmt::format("write `.parts[1].{}` or `.parts[2].{}`", name, name));
    return law_member(model_->part(0), unit_of_age(), name, context);
  }

protected:
  Dimension unit_of_age() const { return model_->from().time(); }

  std::vector<Value> coefficients(const Context& context) const {
    std::vector<Value> values;
    const std::vector<Factor>& factors = model_->factors()->design.factors();
    for (std::size_t factor = 0; factor < factors.size(); ++factor) {
      const Dimension dimension = factors[factor].relation == Relation::log_linear
                                      ? model_->factors()->dimensions[factor].inverse()
                                      : Dimension{};
      for (std::size_t term = 0; term < factors[factor].term_count(); ++term) {
        const auto measure = [model = model_, factor, term](const Scenario& scenario) {
          return model->factors()->design.coefficient(scenario.state_of(*model).parameters, factor, term);
        };
        values.push_back(Results(context, sources()).number(dimension, measure, Domain::real));
      }
    }
    return values;
  }

  /// The scale and the shape of a part; or for a family without them, its mean and its spread.
  void add_parameters(Summary& summary, std::size_t index, const std::string& prefix, const Context& context) const {
    const LawFamily& family = family_of(model_->form().family);
    for (const FamilyParameter& parameter : family.parameters) {
      const bool is_known = parameter.name == "shape" && model_->form().known_shape;
      summary.lines.push_back(
          context.line(prefix + std::string(parameter.name),
                       is_known ? number(*model_->form().known_shape)
                                : law_member(model_->part(index), unit_of_age(), parameter.name, context)));
    }
  }

  [[noreturn]] void refuse_without_conditions(Span place, const std::string& what) const {
    std::string values;
    const BoundFactors& bound = *model_->factors();
    for (std::size_t factor = 0; factor < bound.columns.size(); ++factor) {
      const Factor& own = bound.design.factors()[factor];
      values +=
          (factor > 0 ? ", " : "") + (own.relation == Relation::category
                                          ? fmt::format("\"{}\"", own.levels.front())
                                          : quantity_text(bound.design.tested(factor).lower, bound.dimensions[factor]));
    }
    const std::string label = model_->label();
    mismatch(place,
             fmt::format("{} depends on the conditions, as this fit has `factors`; name them with `under`", what),
             fmt::format("ask it of `under({}, [{}])`, with your own values",
                         label.find(' ') == std::string::npos ? label : "...", values));
  }

private:
  Value part(std::size_t index) const {
    const auto law = std::make_shared<LifeModel>(model_->part(index));
    law->time_dimension = unit_of_age();
    return {law};
  }

  std::shared_ptr<const DeclaredModel> model_;
};

class WiderEstimate final : public LifeModel, public WiderFit {
public:
  explicit WiderEstimate(const std::shared_ptr<const DeclaredModel>& model)
      : LifeModel(model->life()), WiderFit(model) {}

  const MemberTable& members() const override { return estimate_members(); }

  Summary summary(const Context& context) const override {
    model().cite(context);
    const ModelForm& form = model().form();
    Summary summary{model().title() + ", maximum likelihood"};
    if (!form.is_one_law()) {
      const std::string_view own = form.has_threshold ? "threshold" : "share";
      summary.lines.push_back(context.line(form.population == Population::mixed ? "first share" : std::string(own),
                                           fitted_member(own, context)));
      add_parameters(summary, 0, form.population == Population::mixed ? "first " : "", context);
      if (form.population == Population::mixed) add_parameters(summary, 1, "second ", context);
    }
    add_key_figures(summary, context);
    return summary;
  }

  std::optional<Chart> on_paper(const Paper* paper, const Context& context) const override {
    model().cite(context);
    return paper_of_model(model(), paper);
  }
  std::optional<Item> picture(const Context& context) const override { return Item{*on_paper(nullptr, context)}; }
};

class FactorEstimate final : public Model, public HasLife, public WiderFit {
public:
  using WiderFit::WiderFit;

  const MemberTable& members() const override { return estimate_members(); }
  std::string describe() const override {
    return "an estimate with `factors`, which is a law only `under` given conditions";
  }

  Answer about_life(const Indicator& /*indicator*/, Dimension /*dimension*/, const Call& call) const override {
    refuse_without_conditions(call.span("x"), fmt::format("`{}`", call.entry().name));
  }

  Summary summary(const Context& context) const override {
    model().cite(context);
    Summary summary{model().title() + ", maximum likelihood"};
    const std::vector<Value> values = coefficients(context);
    for (const Factor& factor : model().factors()->design.factors()) {
      for (std::size_t term = 0; term < factor.term_count(); ++term)
        summary.lines.push_back(context.line(coefficient_name(factor, term), values[summary.lines.size()]));
    }
    if (family_of(model().form().family).has_shape())
      summary.lines.push_back(context.line("shape", fitted_member("shape", context)));
    if (!model().form().is_one_law()) summary.lines.push_back(context.line("share", fitted_member("share", context)));
    return summary;
  }

  std::optional<Chart> on_paper(const Paper* /*paper*/, const Context& /*context*/) const override {
    return std::nullopt;
  }
  std::optional<Item> picture(const Context& context) const override {
    model().cite(context);
    return Item{pictures_of_factors(model())};
  }

private:
  static std::string coefficient_name(const Factor& factor, std::size_t term) {
    if (factor.relation == Relation::category)
      return fmt::format("{}: {} against {}", factor.name, factor.levels[term + 1], factor.levels.front());
    return fmt::format("{}: {}", factor.name,
                       factor.relation == Relation::arrhenius       ? "activation energy, eV"
                       : factor.relation == Relation::inverse_power ? "exponent"
                                                                    : "slope");
  }
};

void check_combination(const Call& call, const ModelForm& form, const TestModel& from) {
  const bool has_factors = call.has("factors");
  const auto refuse = [&](std::string_view field, std::string_view one, std::string_view other) {
    call.reject(field, fmt::format("{} cannot be fitted together with {}", one, other), "leave one of them out");
  };
  if (form.has_threshold && form.population != Population::single)
    refuse("threshold", "a `threshold`", "a `population`");
  if (form.has_threshold && has_factors) refuse("threshold", "a `threshold`", "`factors`");
  if (form.population == Population::mixed && has_factors) refuse("population", "a mixed population", "`factors`");
  if (!from.steps.empty() && !form.is_one_law())
    refuse("from", "a test in `steps`", form.has_threshold ? "a `threshold`" : "a `population`");
  const LawFamily& family = family_of(form.family);
  if (!family.has_shape() && !family.has_only_scale() && (has_factors || form.has_threshold)) {
    call.reject("law",
                fmt::format("the {} law has no scale for {}", family.name,
                            has_factors ? "`factors` to stretch" : "a `threshold` to start from"),
                "use a law such as lognormal or weibull");
  }
}

Value under(const Call& call) {
  const auto fit = call.model<FactorEstimate>("fit", "an estimate with `factors`");
  return {call.make<LifeModel>(fit->model().life(fit->model().factors()->values_in(call)))};
}

}  // namespace

// A Weibull law of a known shape takes late entry as a plain test does, and so needs no failure to give bounds.
bool is_wider_model(const Call& call, const TestModel& from, const EstimateOptions& options) {
  if (call.has("factors") || call.flag("threshold") || population_in(call) != Population::single) return true;
  const bool is_as_if_new = options.law == Family::exponential || (options.law == Family::weibull && options.shape);
  return from.late_rows && from.steps.empty() && options.law && !is_as_if_new &&
         (!call.has("method") || call.chose("method", "likelihood"));
}

Value build_wider_estimate(const Call& call, std::shared_ptr<const TestModel> from, const EstimateOptions& options) {
  if (call.has("method") && !call.chose("method", "likelihood"))
    call.reject("method", "`factors`, a `threshold` and a `population` are fitted only by likelihood",
                "leave `method` out, and give a `law`");
  check_settings(options);
  ModelForm form{*options.law, options.shape, call.flag("threshold"), population_in(call)};
  check_combination(call, form, *from);
  if (!from->test.has_times)
    call.reject(
        "from",
        "this model needs the time of every unit, and this test fixes only a count of failures and a total time");
  require_positive_lives(from->test);
  auto rows = std::make_shared<UnitRows>();
  std::optional<BoundFactors> factors;
  if (call.has("factors")) {
    factors = bind_factors(call, *from, *rows);
    form.conditions = factors->design.conditions();
  } else {
    *rows = from->rows();
  }
  if (from->test.failures == 0) {
    call.reject("from", "there are no failures, so the data cannot tell the parameters of this model",
                form.is_one_law() ? "use `law = weibull` with a known `shape`, or `law = exponential`"
                                  : "leave out `threshold` and `population`, and give `shape`");
  }
  if (!form.fixed_shape() && !factors) require_spread_failures(from->test, form.family);
  const auto model = std::make_shared<const DeclaredModel>(std::move(form), std::move(rows), options, std::move(from),
                                                           std::move(factors), call);
  if (model->factors()) return {call.make<FactorEstimate>(model)};
  return {call.make<WiderEstimate>(model)};
}

void add_under(Registry& registry) {
  registry.add_function(
      {"under",
       "The law of an estimate with `factors`, at given conditions. It has the doubt of the fit, and stands wherever a "
       "law does.",
       {{"fit", Type::model, "the estimate", required},
        {"values", Type::any, "one for each factor, in their order and as the data have them", required}},
       "test oven { data = read(\"capacitors.csv\") }\nestimate fit { from = oven, law = weibull, factors = "
       "[arrhenius(\"Temperature\"), inverse_power(\"Volts\")] }\nreport { life = gamma_life(under(fit, [40, 35]), "
       "99%) as year }",
       under});
}

}  // namespace rel::lang
