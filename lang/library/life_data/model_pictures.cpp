#include <algorithm>

#include "lang/library/life_data/declared_model.hpp"
#include "lang/report/drawing/life_charts.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"
#include "runtime/laws/blend.hpp"

namespace rel::lang {
namespace {

using Kind = Indicator::Kind;

const Paper& own_paper(const DeclaredModel& model) { return family_of(model.form().family).fitting->paper; }

double log_stretch_at(const DeclaredModel& model, std::span<const double> values) {
  return ModelForm::log_stretch(model.point()->parameters, model.factors()->design.terms_at(values));
}

/// The tested condition with the longest life.
std::vector<double> mildest_condition(const DeclaredModel& model) {
  const FactorDesign& design = model.factors()->design;
  const Conditions& conditions = *design.conditions();
  const auto stretch_of = [&](std::size_t condition) {
    return ModelForm::log_stretch(model.point()->parameters, conditions.terms_of(condition));
  };
  std::size_t mildest = 0;
  for (std::size_t condition = 1; condition < conditions.size(); ++condition) {
    if (stretch_of(condition) > stretch_of(mildest)) mildest = condition;
  }
  return {design.values_of(mildest).begin(), design.values_of(mildest).end()};
}

/// Nothing if they are too many to tell apart, or change with age.
std::optional<Chart> conditions_on_paper(const DeclaredModel& model) {
  constexpr std::size_t most_lines = 6;
  const BoundFactors& bound = *model.factors();
  const Conditions& conditions = *bound.design.conditions();
  if (!conditions.steps.empty() || conditions.size() > 4 * most_lines) return std::nullopt;
  std::vector<UnitRows> groups(conditions.size());
  for (const UnitRow& row : model.rows()) groups[row.condition].push_back(row);
  const auto has_failures = [](const UnitRows& rows) { return count_failures(rows) > 0; };
  const auto lines = static_cast<std::size_t>(std::ranges::count_if(groups, has_failures));
  if (lines > most_lines) return std::nullopt;
  Chart chart;
  for (std::size_t condition = 0; condition < groups.size(); ++condition) {
    if (!has_failures(groups[condition])) continue;
    const std::span<const double> values = bound.design.values_of(condition);
    const Law law = model.life(values).point();
    Chart group =
        probability_plot(points_of(groups[condition], *law), own_paper(model), "", model.from().time().unit_name(),
                         [&](double t) { return Figure{law->failed_by(t).yes}; });
    add_group(chart, std::move(group), bound.condition_text(values));
  }
  chart.caption += " The lines are those of the one fit, without bounds.";
  if (lines < groups.size()) chart.caption += " Conditions without failures are not drawn.";
  return chart;
}

Chart carried_on_paper(const DeclaredModel& model, const std::vector<double>& values) {
  UnitRows rows = model.form().at_centre(model.rows(), model.point()->parameters);
  const double stretch = std::exp(log_stretch_at(model, values));
  for (UnitRow& row : rows) row = {stretch * row.from, stretch * row.to, row.count, stretch * row.entry};
  const Life life = model.life(values);
  const std::string where = model.factors()->condition_text(values);
  Chart chart = probability_plot(points_of(rows, *life.point()), own_paper(model), "fitted law at " + where,
                                 model.from().time().unit_name(),
                                 [&](double t) { return model.quick_figure(life, {Kind::unreliability, t}); });
  chart.caption += fmt::format(" Each age is carried by the fit to {}.", where);
  return chart;
}

/// Each failure at its own value of one factor, with its age carried by the fit to the `held` values of the others.
Series failures_against(const DeclaredModel& model, std::size_t factor, std::vector<double> held) {
  constexpr std::size_t most_points = 200;
  const FactorDesign& design = model.factors()->design;
  const std::vector<GivenStep>& steps = model.from().steps;
  UnitRows failed = model.rows();
  std::erase_if(failed, [](const UnitRow& row) { return row.is_survivor(); });
  failed = thinned(failed, most_points);
  const UnitRows carried = model.form().at_centre(failed, model.point()->parameters);
  const bool is_stepped = !steps.empty() && model.factors()->columns[factor] == "steps";
  Series points{"failures", Series::Style::points};
  for (std::size_t row = 0; row < failed.size(); ++row) {
    held[factor] = is_stepped ? steps[design.conditions()->step_at(failed[row].to)].stress
                              : design.values_of(failed[row].condition)[factor];
    add_point(points, held[factor],
              {(carried[row].from + carried[row].to) / 2 * std::exp(log_stretch_at(model, held))});
  }
  return points;
}

Chart life_against(const DeclaredModel& model, std::size_t factor, const std::vector<double>& held) {
  constexpr int parts = 17;
  const BoundFactors& bound = *model.factors();
  const Factor& own = bound.design.factors()[factor];
  const auto [least, most] = bound.design.tested(factor);
  // Of a limited population, the median is that of the units which can fail.
  const double half = model.form().is_one_law() ? 0.5 : model.point()->parameters[model.form().size() - 1] / 2;
  const bool is_power = own.relation == Relation::inverse_power;
  Chart chart{
      {bound.columns[factor], bound.dimensions[factor].unit_name(), is_power ? Axis::Scale::log : Axis::Scale::linear},
      {"life", model.from().time().unit_name(), Axis::Scale::log},
      {{fmt::format("age at {}% failed", round_number(100 * half))}, failures_against(model, factor, held)}};
  std::vector<double> values = held;
  for (int part = 0; part <= parts; ++part) {
    const double share = static_cast<double>(part) / parts;
    values[factor] = is_power ? least * std::pow(most / least, share) : std::lerp(least, most, share);
    const Figure life = model.quick_figure(model.life(values), {Kind::quantile, half});
    add_point(chart.series.front(), values[factor], life);
    chart.caption = fmt::format("Bounds at each point: {}. Survivors are not drawn.", confidence_text(*life.bounds));
  }
  for (std::size_t other = 0; other < held.size(); ++other) {
    if (other != factor)
      chart.caption +=
          fmt::format(" {} is held at {}.", bound.design.factors()[other].name, bound.value_text(other, held[other]));
  }
  if (held.size() > 1 || !model.from().steps.empty())
    chart.caption += " The fit carries the failures to these conditions.";
  return chart;
}

std::optional<Chart> fits_on_paper(const std::vector<ModelPtr>& models, const std::vector<std::string>& names,
                                   const Call& call) {
  const Paper* paper = nullptr;
  const auto is_fitted_law = [](const ModelPtr& model) {
    return dynamic_cast<const Fitted*>(model.get()) && model->fields->find("law");
  };
  if (!std::ranges::all_of(models, is_fitted_law)) return std::nullopt;
  Chart chart;
  for (std::size_t index = 0; index < models.size(); ++index) {
    if (!paper)
      paper = &family_of(*family_named(*models[index]->fields->find("law")->value.as<std::string>())).fitting->paper;
    std::optional<Chart> own = dynamic_cast<const Fitted&>(*models[index]).on_paper(paper, call);
    if (!own) return std::nullopt;
    add_group(chart, std::move(*own), names[index]);
  }
  return chart;
}

}  // namespace

Chart paper_of_model(const DeclaredModel& model, const Paper* paper) {
  const Life life = model.life();
  return probability_plot(points_of(model.rows(), *life.point()), paper ? *paper : own_paper(model),
                          "fitted " + model.title(), model.from().time().unit_name(),
                          [&](double t) { return model.quick_figure(life, {Kind::unreliability, t}); });
}

Summary pictures_of_factors(const DeclaredModel& model) {
  const std::vector<double> mildest = mildest_condition(model);
  std::optional<Chart> paper = conditions_on_paper(model);
  Summary pictures{model.title(),
                   {{"the conditions on one paper", {paper ? std::move(*paper) : carried_on_paper(model, mildest)}}}};
  const std::vector<Factor>& factors = model.factors()->design.factors();
  for (std::size_t factor = 0; factor < factors.size(); ++factor) {
    if (factors[factor].relation != Relation::category)
      pictures.lines.push_back({"life against " + factors[factor].name, {life_against(model, factor, mildest)}});
  }
  return pictures;
}

Item picture_of_lives(const std::vector<ModelPtr>& models, const std::vector<std::string>& names, const Call& call) {
  std::vector<std::shared_ptr<const LifeModel>> lives;
  for (const ModelPtr& model : models) {
    lives.push_back(call.model_in<LifeModel>({model}, "what", "laws or estimates, to draw several together"));
    if (!(model->time() == models.front()->time()))
      mismatch(call.span("what"), "the lives of one plot must have the same kind of unit", "plot them apart");
  }
  if (std::optional<Chart> chart = fits_on_paper(models, names, call)) return {std::move(*chart)};
  const auto is_curve = [](const auto& model) { return model->life().family() == Family::other; };
  double end = 0;
  for (const auto& model : lives) end = std::max(end, is_curve(model) ? 0 : model->chart_end(call));
  Chart chart;
  for (std::size_t index = 0; index < lives.size(); ++index) {
    const Item own = is_curve(lives[index]) ? *lives[index]->picture(call) : lives[index]->reliability_until(end, call);
    add_group(chart, *own.as<Chart>(), names[index]);
  }
  return {std::move(chart)};
}

}  // namespace rel::lang
