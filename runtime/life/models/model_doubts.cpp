#include "runtime/life/models/model_doubts.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// A likelihood-ratio test must reach this level to be spoken of.
constexpr double telling_chance = 0.01;

double chi_square_chance(double degrees, double statistic) {
  return std::exp(log_gamma_above(degrees / 2, std::max(statistic, 0.0) / 2));
}

std::string chance_text(double chance) { return chance < 1e-4 ? "p < 0.0001" : fmt::format("p = {:.2g}", chance); }

/// One shape, and a scale of its own for each group.
std::optional<ModelFit> fit_free_scales(const ModelForm& form, const std::vector<UnitRows>& groups) {
  const std::size_t width = groups.size() - 1;
  auto conditions = std::make_shared<Conditions>(Conditions{width, std::vector<double>(groups.size() * width)});
  UnitRows rows;
  for (std::uint32_t group = 0; group < groups.size(); ++group) {
    if (group > 0) conditions->terms[group * width + group - 1] = 1;
    for (const UnitRow& row : groups[group]) rows.emplace_back(row).condition = group;
  }
  return fit_one_law({.family = form.family, .known_shape = form.known_shape, .conditions = conditions},
                     std::move(rows));
}

void add_doubt_of_shape(const ModelForm& form, std::vector<UnitRows> groups, std::vector<std::string>& doubts) {
  constexpr double least_failures = 3;
  double apart = 0;
  double inverse_failures = 0;
  Interval shapes{infinity, 0};
  std::erase_if(groups, [&](const UnitRows& group) {
    const double failures = count_failures(group);
    const std::optional<ModelFit> own = failures < least_failures ? std::nullopt : fit_one_law(form.plain(), group);
    if (!own) return true;
    const double shape = std::exp(own->parameters()[1]);
    shapes = {std::min(shapes.lower, shape), std::max(shapes.upper, shape)};
    apart += own->log_likelihood();
    inverse_failures += 1 / failures;
    return false;
  });
  const std::optional<ModelFit> together = groups.size() < 2 ? std::nullopt : fit_free_scales(form, groups);
  if (!together) return;
  // Bartlett's correction, as for the variances of normal samples.
  const auto count = static_cast<double>(groups.size());
  const double chance =
      chi_square_chance(count - 1, 2 * (apart - together->log_likelihood()) / (1 + 2.5 * inverse_failures / count));
  if (chance >= telling_chance) return;
  doubts.push_back(
      fmt::format("a shape for each condition fits much better than one for all (from {:.3g} to {:.3g}, {}); the "
                  "conditions may bring different failure modes, and the fit may not carry over to others",
                  shapes.lower, shapes.upper, chance_text(chance)));
}

// A condition without failures is fitted perfectly by a scale of its own, and adds nothing to that likelihood.
void add_doubt_of_relation(const ModelForm& form, const UnitRows& rows, const std::vector<UnitRows>& groups,
                           std::vector<std::string>& doubts) {
  const auto scales = static_cast<double>(groups.size());
  const auto degrees = static_cast<double>(form.conditions->size() - form.conditions->width) - 1;
  const double spare_failures = count_failures(rows) - scales;
  if (degrees < 1 || groups.size() < 2 || spare_failures < 3) return;
  const std::optional<ModelFit> related = fit_one_law(form, rows);
  const std::optional<ModelFit> free = fit_free_scales(form, groups);
  if (!related || !free) return;
  const double bartlett = (spare_failures + degrees / 2 - 1) / count_failures(rows);
  const double chance =
      chi_square_chance(degrees, 2 * (free->log_likelihood() - related->log_likelihood()) * std::min(bartlett, 1.0));
  if (chance >= telling_chance) return;
  doubts.push_back(
      fmt::format("a scale for each condition fits much better than these factors do ({}); the relation may be wrong, "
                  "or a factor missing, and the bounds do not allow for that",
                  chance_text(chance)));
}

// Twice the gain of a second part is roughly chi-square with twice its parameters (McLachlan, 1987).
void add_doubt_of_mixture(const ModelFit& fit, std::vector<std::string>& doubts) {
  const ModelForm& form = fit.problem().form();
  const std::optional<ModelFit> single = fit_one_law(form.plain(), fit.problem().units());
  if (!single) return;
  const double gain = fit.log_likelihood() - single->log_likelihood();
  if (chi_square_chance(form.fixed_shape() ? 3 : 6, 2 * gain) < 0.05) return;
  doubts.push_back(
      fmt::format("one {} law fits as well: a second part gains only {:.2g} in log-likelihood, as chance often would, "
                  "so the parts may mean nothing; leave `population` out",
                  family_of(form.family).name_in_prose(), gain));
}

}  // namespace

std::vector<std::string> doubts_about(const ModelFit& fit) {
  const ModelForm& form = fit.problem().form();
  std::vector<std::string> doubts;
  if (fit.is_on_edge) {
    doubts.emplace_back(form.has_threshold
                            ? "the data show no threshold: it is likeliest at 0, the least that it can be, and the law "
                              "is that of a plain fit"
                            : "the failures do not level off, so the data show no limit to the population: the share "
                              "is likeliest at 1, and only its lower bound says anything");
  }
  if (form.population == Population::mixed) add_doubt_of_mixture(fit, doubts);
  constexpr std::size_t most_conditions = 40;
  const std::size_t conditions = form.conditions->size();
  if (!form.is_one_law() || !form.conditions->steps.empty() || conditions < 2 || conditions > most_conditions)
    return doubts;
  // A difference that only more rows could show is too small to matter.
  constexpr std::size_t most_rows = 3000;
  const UnitRows& all = fit.problem().units();
  const UnitRows rows = count_failures(all) > most_rows ? thinned(all, most_rows) : all;
  std::vector<UnitRows> groups(conditions);
  for (const UnitRow& row : rows) groups[row.condition].push_back(row);
  std::erase_if(groups, [](const UnitRows& group) { return count_failures(group) == 0; });
  add_doubt_of_relation(form, rows, groups, doubts);
  if (!form.fixed_shape()) add_doubt_of_shape(form, std::move(groups), doubts);
  return doubts;
}

}  // namespace rel
