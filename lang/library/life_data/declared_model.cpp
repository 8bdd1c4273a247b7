#include "lang/library/life_data/declared_model.hpp"

#include "runtime/inference/joint/joint_bounds.hpp"
#include "runtime/inference/propagation.hpp"

namespace rel::lang {

DeclaredModel::DeclaredModel(ModelForm form, std::shared_ptr<const UnitRows> rows, const EstimateOptions& options,
                             std::shared_ptr<const TestModel> from, std::optional<BoundFactors> factors,
                             const Call& call)
    : ModelSource(std::move(form), std::move(rows), options),
      from_(std::move(from)),
      factors_(std::move(factors)),
      name_(call.declared_name()),
      place_(call.place()) {}

ModelFit DeclaredModel::make_fit() const {
  ModelFit made;
  at_place(place_, [&] { made = ModelSource::make_fit(); });
  return made;
}

std::string DeclaredModel::title() const {
  const std::string_view family = family_name(form().family);
  if (form().population == Population::mixed) return fmt::format("mixture of two {} laws", family);
  std::string text = fmt::format("{} law{}", family,
                                 form().has_threshold                       ? " with a threshold"
                                 : form().population == Population::limited ? " in a limited population"
                                                                            : "");
  for (std::size_t factor = 0; factors_ && factor < factors_->columns.size(); ++factor)
    text += (factor == 0 ? " under " : ", ") + factors_->title(factor);
  return text;
}

void DeclaredModel::cite(const Context& context) const {
  const Account& account = account_.get([&] {
    Account told = explain();
    told.method = "maximum likelihood";
    const auto assume = [&](std::string sentence) {
      if (!sentence.empty()) told.assumptions.push_back(std::move(sentence));
    };
    if (!from_->steps.empty()) assume("A unit is taken to remember only the harm that the steps have done so far.");
    if (from_->late_rows) assume("Each unit counts only from the age at which it came under watch.");
    if (const double first = first_entry(rows()); first > 0)
      assume(fmt::format("None was watched before {}, so what is said of younger ages rests on the law alone.",
                         quantity_text(first, from_->time())));
    if (form().population == Population::limited)
      assume("The share that can fail follows from the shape of the law, unless the test outlasted the weak units.");
    assume(from_->pooling_note(factors_ ? factors_->columns : std::vector<std::string>()));
    return told;
  });
  cite_estimate(name_, place_, title() + ", ", *from_, account, context);
}

Life DeclaredModel::life_from(std::function<Law(const Vector&)> law_of, Family family) const {
  const Uncertain<Law> law(sources(), [this, make = std::move(law_of)](const Scenario& scenario) {
    return make(scenario.state_of(*this).parameters);
  });
  return {law.kept(), family};
}

Life DeclaredModel::life(std::span<const double> values) const {
  std::vector<double> terms = factors_ ? factors_->design.terms_at(values) : std::vector<double>();
  return life_from([this, at = std::move(terms)](const Vector& parameters) { return form().law(parameters, at); },
                   form().family_of_law());
}

Life DeclaredModel::part(std::size_t index) const {
  return life_from([this, index](const Vector& parameters) { return form().part(parameters, index); }, form().family);
}

Figure DeclaredModel::quick_figure(const Life& of, const Indicator& indicator) const {
  constexpr double cost = 100;
  const Target target = Target::of(indicator);
  const Uncertain<double> measure = of.map(target.measure);
  const double value = evaluate(indicator, *of.point());
  if (!has_quicker_bounds()) return {value, "", widened_to(bounds_of(measure, target.domain, cost), value)};
  const Interval range = joint_range(measure, target.domain, cost, JointMethod::corrected).bounds;
  return {value, "",
          widened_to(labelled_joint(range, sources(), fit().is_on_edge ? JointMethod::profile : JointMethod::corrected),
                     value)};
}

}  // namespace rel::lang
