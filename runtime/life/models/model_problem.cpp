#include "runtime/life/models/model_problem.hpp"

#include <algorithm>
#include <tuple>

#include "runtime/core/interrupt.hpp"
#include "runtime/core/lazy.hpp"
#include "runtime/life/models/formula_likelihood.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {
namespace {

/// In order of their conditions, with equal rows merged.
UnitRows merged(UnitRows rows) {
  const auto key = [](const UnitRow& row) { return std::tuple(row.condition, row.to, row.from, row.entry); };
  std::ranges::sort(rows, {}, key);
  UnitRows distinct;
  for (const UnitRow& row : rows) {
    if (!distinct.empty() && key(distinct.back()) == key(row)) {
      distinct.back().count += row.count;
    } else {
      distinct.push_back(row);
    }
  }
  return distinct;
}

}  // namespace

struct ModelProblem::Setting {
  Setting(const ModelForm& of, std::shared_ptr<const UnitRows> seen)
      : form(of), rows(std::move(seen)), coordinates(of, *rows) {}

  ModelForm form;
  std::shared_ptr<const UnitRows> rows;
  ModelCoordinates coordinates;
  Lazy<WatchPlan> plan;
};

class ModelProblem::Redrawn final : public Replicator {
public:
  Redrawn(const ModelProblem& like, std::shared_ptr<const RepeatedWatch> repeated)
      : problem_(like.with_data({})), repeated_(std::move(repeated)) {}

  const LikelihoodProblem& draw(Stream& stream) override {
    repeated_->run(stream, rows_);
    problem_.assign(rows_);
    problem_.is_identified_ = count_failures(rows_) > 0 && !dependent_term(*problem_.form().conditions, rows_, true);
    return problem_;
  }

private:
  ModelProblem problem_;
  std::shared_ptr<const RepeatedWatch> repeated_;
  UnitRows rows_;
};

ModelProblem::ModelProblem(const ModelForm& form, std::shared_ptr<const UnitRows> rows)
    : setting_(std::make_shared<Setting>(form, std::move(rows))) {
  // A fast evaluation of many failures costs less than sorting them would.
  constexpr double many_failures = 1000;
  const bool is_worth_merging = !ScoreLikelihood::serves(form) || count_failures(units()) < many_failures;
  *this = is_worth_merging ? with_data(merged(units())) : with_data(units());
}

const ModelForm& ModelProblem::form() const { return setting_->form; }
const ModelCoordinates& ModelProblem::coordinates() const { return setting_->coordinates; }
const UnitRows& ModelProblem::units() const { return *setting_->rows; }

const WatchPlan& ModelProblem::plan() const {
  return setting_->plan.get([&] { return WatchPlan(form(), units()); });
}

ModelProblem ModelProblem::with_data(const UnitRows& rows) const {
  ModelProblem other = *this;
  other.region_ = coordinates().region();
  other.formula_rows_ = std::make_shared<UnitRows>();
  if (ScoreLikelihood::serves(form()))
    other.scores_ = std::make_shared<ScoreLikelihood>(form(), coordinates().reference());
  other.assign(rows);
  return other;
}

void ModelProblem::assign(const UnitRows& rows) {
  if (scores_) scores_->assign(rows);
  formula_rows_->clear();
  for (const UnitRow& row : rows) {
    if (!scores_ || !(row.is_exact() || row.is_survivor())) formula_rows_->push_back(row);
  }
}

ModelProblem ModelProblem::narrowed(double least, double most) const {
  ModelProblem other = *this;
  other.region_.least[size() - 1] = least;
  other.region_.most[size() - 1] = most;
  return other;
}

double ModelProblem::cost() const {
  const double products = square(static_cast<double>(size()));
  const double of_formula = family_of(form().family).fitting->coordinates->has_pivots() ? 200 : 1500;
  const double formulas = (form().population == Population::mixed ? 3 : 1) * (has_late_entry(*formula_rows_) ? 2 : 1);
  return 20 * products + static_cast<double>(formula_rows_->size()) * (of_formula * formulas + products) +
         (scores_ ? static_cast<double>(scores_->rows()) * (8 + products / 8) : 0);
}

Jet ModelProblem::at(const Vector& point) const {
  if (rows() > 1000) check_interrupt();
  const ModelCoordinates& own = coordinates();
  Jet jet = scores_ ? own.from_scores(scores_->at(own.scores(point))) : Jet(0, size());
  if (!formula_rows_->empty())
    jet.add(own.in_coordinates(formula_log_likelihood(form(), *formula_rows_, own.parameters(point)), point));
  double sum = jet.value;
  for (std::size_t index = 0; index < size(); ++index) sum += jet.slope[index] + jet.bend(index, index);
  return std::isfinite(sum) ? jet : Jet(-infinity, size());
}

Replicators ModelProblem::simulate(const Vector& truth) const {
  return [like = *this,
          repeated = std::make_shared<const RepeatedWatch>(plan(), form(), coordinates().parameters(truth))] {
    return std::make_unique<Redrawn>(like, repeated);
  };
}

std::shared_ptr<const LikelihoodProblem> ModelProblem::moved(const Vector& /*peak*/, const Vector& nearby) const {
  // With more failures this would move a bound by a few hundredths of a standard error. The expected rows are many.
  constexpr double most_failures = 1000;
  constexpr double most_cost = 2e6;
  if (count_failures(units()) > most_failures || cost() > most_cost) return nullptr;
  return std::make_shared<ModelProblem>(
      with_data(RepeatedWatch(plan(), form(), coordinates().parameters(nearby)).expected()));
}

std::optional<Peak> ModelProblem::runaway() const { return is_identified_ ? std::nullopt : std::optional(Peak{}); }

}  // namespace rel
