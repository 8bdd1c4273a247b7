#include "runtime/life/models/factors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <functional>

#include "runtime/core/error.hpp"
#include "runtime/core/invariant.hpp"
#include "runtime/core/large_buffer.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// The inverse of Boltzmann's constant.
constexpr double kelvin_per_electronvolt = 11604.518;

double kelvin(double value, Degrees degrees) {
  constexpr double freezing = 273.15;
  if (degrees == Degrees::kelvin) return value;
  return freezing + (degrees == Degrees::fahrenheit ? (value - 32) / 1.8 : value);
}

}  // namespace

double Factor::term(double value) const {
  switch (relation) {
    case Relation::arrhenius:
      if (!(kelvin(value, degrees) > 0))
        throw Error(fmt::format("`{}` is {:g}, which is not above absolute zero", name, value),
                    "check the value, and `degrees`", "factors");
      return kelvin_per_electronvolt / kelvin(value, degrees);
    case Relation::inverse_power:
      if (!(value > 0))
        throw Error(fmt::format("an inverse power needs values above zero, but `{}` is {:g}", name, value),
                    "`log_linear` takes any value", "factors");
      return -std::log(value);
    case Relation::log_linear:
      return value;
    case Relation::category:
      break;
  }
  broken_invariant("a category has a term for each of its values");
}

FactorDesign::FactorDesign(std::vector<Factor> factors, const std::vector<GivenStep>& steps, UnitRows& rows)
    : factors_(std::move(factors)) {
  constexpr std::size_t most_terms = 40;
  auto made = std::make_shared<Conditions>();
  for (std::size_t index = 0; index < factors_.size(); ++index) {
    first_terms_.push_back(made->width);
    if (factors_[index].values.empty()) {
      stepped_ = index;
    } else {
      made->width += factors_[index].term_count();
    }
  }
  if (made->width > most_terms)
    throw Error(fmt::format("these factors have {} coefficients, and a fit takes {} at most", made->width, most_terms),
                "join the values of a category, or use fewer factors", "factors");
  if (stepped_) first_terms_[*stepped_] = made->width;
  find_conditions(steps.empty() ? 0 : steps.front().stress, rows);
  for (Factor& factor : factors_) factor.values = {};
  // Every later pass over the rows is quicker for knowing what comes next.
  std::ranges::partition(rows, std::not_fn(&UnitRow::is_survivor));

  const std::size_t count = values_.size() / factors_.size();
  tested_.assign(factors_.size(), {infinity, -infinity});
  const auto widen = [&](std::size_t factor, double value) {
    tested_[factor] = {std::min(tested_[factor].lower, value), std::max(tested_[factor].upper, value)};
  };
  reserve_large(made->terms, count * made->width);
  std::vector<double> terms(made->width + 1);
  for (std::size_t condition = 0; condition < count; ++condition) {
    put_terms(values_of(condition), terms);
    for (std::size_t term = 0; term < made->width; ++term) made->terms.push_back(terms[term]);
    for (std::size_t factor = 0; factor < factors_.size(); ++factor) widen(factor, values_of(condition)[factor]);
  }
  double longest = 0;
  for (const UnitRow& row : rows) longest = std::max(longest, row.end());
  for (const auto& [until, stress] : steps) {
    if (made->steps.empty() || made->steps.back().until < longest) widen(*stepped_, stress);
    made->steps.push_back({until, factors_[*stepped_].term(stress)});
  }
  standardise(*made, rows);
  conditions_ = std::move(made);
  require_effects(steps, rows);
}

void FactorDesign::find_conditions(double first_stress, UnitRows& rows) {
  // Past so many, the values are measurements and not settings, and each row is left a condition of its own.
  constexpr std::size_t most_shared = 1024;
  constexpr int slot_bits = 12;
  std::vector<std::uint32_t> slots(std::size_t{1} << slot_bits);
  std::vector<double> own(factors_.size());
  std::uint32_t count = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    std::uint64_t hash = 0;
    for (std::size_t factor = 0; factor < own.size(); ++factor) {
      own[factor] = factor == stepped_ ? first_stress : factors_[factor].values[row];
      hash = (std::rotl(hash, 23) ^ std::bit_cast<std::uint64_t>(own[factor])) * 0x9E37'79B9'7F4A'7C15;
    }
    std::size_t slot = hash >> (64 - slot_bits);
    while (count <= most_shared && slots[slot] > 0 && !std::ranges::equal(own, values_of(slots[slot] - 1)))
      slot = (slot + 1) % slots.size();
    const bool is_known = count <= most_shared && slots[slot] > 0;
    rows[row].condition = is_known ? slots[slot] - 1 : count;
    if (is_known) continue;
    for (const double value : own) values_.push_back(value);
    if (++count <= most_shared) slots[slot] = count;
    if (count == most_shared) reserve_large(values_, rows.size() * own.size());
  }
}

void FactorDesign::put_terms(std::span<const double> values, std::span<double> terms) const {
  for (std::size_t index = 0; index < factors_.size(); ++index) {
    const Factor& factor = factors_[index];
    for (std::size_t term = 0; term < factor.term_count(); ++term) {
      terms[first_terms_[index] + term] = factor.relation == Relation::category
                                              ? static_cast<double>(values[index] == static_cast<double>(term + 1))
                                              : factor.term(values[index]);
    }
  }
}

// The spread is that among all the units, so that terms whose failures hardly differ are still seen to be so.
void FactorDesign::standardise(Conditions& conditions, const UnitRows& rows) {
  std::vector<double> failures(conditions.size());
  for (const UnitRow& row : rows) failures[row.condition] += row.is_survivor() ? 0 : row.count;
  const double all_failures = std::max(count_failures(rows), 1.0);
  const auto settle = [&](double centre, Interval range) {
    if (!std::isfinite(range.upper - range.lower + centre))
      throw Error("the values of a factor are too large to work with", "", "factors");
    centres_.push_back(centre);
    spreads_.push_back(range.upper > range.lower ? (range.upper - range.lower) / 2 : 1);
  };
  for (std::size_t term = 0; term < conditions.width; ++term) {
    double centre = 0;
    Interval range{infinity, -infinity};
    for (std::size_t condition = 0; condition < failures.size(); ++condition) {
      const double value = conditions.terms_of(condition)[term];
      centre += failures[condition] / all_failures * value;
      range = {std::min(range.lower, value), std::max(range.upper, value)};
    }
    settle(centre, range);
    for (std::size_t place = term; place < conditions.terms.size(); place += conditions.width)
      conditions.terms[place] = (conditions.terms[place] - centre) / spreads_.back();
  }
  if (!stepped_) return;
  double centre = 0;
  for (const UnitRow& row : rows)
    centre += row.is_survivor() ? 0 : row.count / all_failures * conditions.steps[conditions.step_at(row.to)].term;
  const double one_end = factors_[*stepped_].term(tested_[*stepped_].lower);
  const double other_end = factors_[*stepped_].term(tested_[*stepped_].upper);
  settle(centre, {std::min(one_end, other_end), std::max(one_end, other_end)});
  for (StressStep& step : conditions.steps) step.term = (step.term - centre) / spreads_.back();
}

std::size_t FactorDesign::owner_of(std::size_t term) const {
  std::size_t factor = 0;
  while (term < first_terms_[factor] || term >= first_terms_[factor] + factors_[factor].term_count()) ++factor;
  return factor;
}

void FactorDesign::require_effects(const std::vector<GivenStep>& steps, const UnitRows& rows) const {
  const auto refuse = [](const std::string& message, const std::string& help) {
    throw Error(message, help, "factors");
  };
  if (count_failures(rows) == 0)
    refuse("there are no failures, so the data cannot tell the effect of any factor",
           "leave `factors` out and give `shape`, for a bound on the life under test");

  for (std::size_t index = 0; index < factors_.size(); ++index) {
    const Factor& factor = factors_[index];
    const bool is_category = factor.relation == Relation::category;
    const auto shown = [&](double value) {
      return is_category ? factor.levels[static_cast<std::size_t>(value)] : fmt::format("{:g}", value);
    };
    if (tested_[index].lower == tested_[index].upper) {
      refuse(fmt::format("every unit ran at one level of `{}`, {}, so the data cannot tell its effect", factor.name,
                         shown(tested_[index].lower)),
             "test at a second level; or leave the factor out, and stretch the fitted law by a known factor, as in "
             "`weibull(20 * fit.scale, fit.shape)`");
    }
    // Two distinct values are enough, but for a category.
    std::vector<double> failing;
    for (const UnitRow& row : rows) {
      if (row.is_survivor() || failing.size() == std::max<std::size_t>(factor.levels.size(), 2)) break;
      const double value =
          index == stepped_ ? steps[conditions_->step_at(row.to)].stress : values_of(row.condition)[index];
      if (std::ranges::find(failing, value) == failing.end()) failing.push_back(value);
    }
    for (std::size_t level = 0; level < factor.levels.size(); ++level) {
      if (std::ranges::find(failing, static_cast<double>(level)) != failing.end()) continue;
      refuse(fmt::format(
                 "there are no failures where `{}` is {}, so the data cannot tell how much longer those units live",
                 factor.name, factor.levels[level]),
             "leave them out, with `where`, `equals` and `others = skip` in `read`; on their own and with "
             "a known `shape`, they give a lower bound");
    }
    if (failing.size() < 2) {
      refuse(fmt::format("all the failures came at one level of `{}`, {}, so the data cannot tell its effect",
                         factor.name, shown(failing.front())),
             "test longer, until a second level has failures; or fit that level alone, and stretch the law by a known "
             "factor, as in `weibull(20 * fit.scale, fit.shape)`");
    }
  }
  const std::optional<std::size_t> dependent = dependent_term(*conditions_, rows, true);
  if (!dependent) return;
  const std::size_t owner = owner_of(*dependent);
  std::string others;
  for (std::size_t index = 0; index < factors_.size(); ++index) {
    if (first_terms_[index] < first_terms_[owner])
      others += fmt::format("{}`{}`", others.empty() ? "" : " and ", factors_[index].name);
  }
  const bool is_by_design = dependent_term(*conditions_, rows, false).has_value();
  refuse(fmt::format("`{}` moves together with {}{}, so the data cannot tell their effects apart", factors_[owner].name,
                     others, is_by_design ? "" : " among the units that failed"),
         is_by_design ? "leave one of them out; or test a condition in which one changes without the other"
                      : "leave one of them out; or test longer, until more of the conditions have failures");
}

std::vector<double> FactorDesign::terms_at(std::span<const double> values) const {
  std::vector<double> terms(centres_.size());
  put_terms(values, terms);
  for (std::size_t term = 0; term < terms.size(); ++term) terms[term] = (terms[term] - centres_[term]) / spreads_[term];
  return terms;
}

double FactorDesign::extrapolation(std::size_t factor, double value) const {
  const Factor& own = factors_[factor];
  const auto [least, most] = tested_[factor];
  if (own.relation == Relation::category) return 0;
  return std::abs((own.term(value) - own.term(std::clamp(value, least, most))) / (own.term(most) - own.term(least)));
}

double FactorDesign::coefficient(const Vector& parameters, std::size_t factor, std::size_t term) const {
  const std::size_t place = first_terms_[factor] + term;
  return parameters[ModelForm::first_coefficient + place] / spreads_[place];
}

}  // namespace rel
