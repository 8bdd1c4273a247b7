#include "runtime/life/models/score_likelihood.hpp"

#include "runtime/core/large_buffer.hpp"
#include "runtime/numerics/special.hpp"
#include "runtime/numerics/vector_math.hpp"

namespace rel {

bool ScoreLikelihood::serves(const ModelForm& form) {
  return form.is_one_law() && form.conditions->steps.empty() && family_of(form.family).fitting->terms().score_sum();
}

ScoreLikelihood::ScoreLikelihood(const ModelForm& form, double reference)
    : conditions_(form.conditions.get()),
      score_sum_(family_of(form.family).fitting->terms().score_sum()),
      reference_(reference) {
  const std::array<double, lane_group> zeros{};
  const std::array<double, lane_group> only_first{1};
  std::array<double, lane_group> unused{};
  log_normaliser_ = family_of(form.family).fitting->log_density(1, {1}, {1}).value -
                    score_sum_(true, zeros, only_first.data(), unused.data(), unused.data());
}

void ScoreLikelihood::make_room(Block& block, std::size_t rows) const {
  const std::size_t stride = padded(rows);
  block.filled = 0;
  block.weights.assign(stride, 0);
  reserve_large(block.columns, stride * (2 + conditions_->width));
  block.columns.assign(stride * (2 + conditions_->width), 0);
  std::fill_n(block.columns.data(), stride, 1);
  std::fill_n(block.columns.data() + stride, rows, -1);
}

void ScoreLikelihood::put(Block& block, double age, double weight, std::uint32_t condition) const {
  const std::size_t row = block.filled++;
  block.weights[row] = weight;
  block.columns[row] = age;
  std::size_t place = row + block.weights.size();
  for (const double term : conditions_->terms_of(condition)) block.columns[place += block.weights.size()] = -term;
}

void ScoreLikelihood::assign(std::span<const UnitRow> rows) {
  std::size_t failures = 0;
  std::size_t survivors = 0;
  for (const UnitRow& row : rows) {
    failures += static_cast<std::size_t>(row.is_exact());
    survivors += static_cast<std::size_t>(row.is_survivor() && row.from > 0) +
                 static_cast<std::size_t>((row.is_exact() || row.is_survivor()) && row.entry > 0);
  }
  make_room(failures_, failures);
  make_room(survivors_, survivors);
  const double per_reference = 1 / reference_;
  for (const UnitRow& row : rows) {
    if (!row.is_exact() && !(row.is_survivor() && row.from > 0)) continue;
    put(row.is_exact() ? failures_ : survivors_, row.from * per_reference, row.count, row.condition);
    if (row.entry > 0) put(survivors_, row.entry * per_reference, -row.count, row.condition);
  }
  for (Block* block : {&failures_, &survivors_}) scaled_log({block->columns.data(), block->weights.size()}, 1, 0);
  failure_count_ = 0;
  constant_ = 0;
  for (std::size_t row = 0; row < failures; ++row) {
    failure_count_ += failures_.weights[row];
    constant_ -= failures_.weights[row] * failures_.columns[row];
  }
  constant_ += failure_count_ * (log_normaliser_ - std::log(reference_));
}

void ScoreLikelihood::add_sums(const Block& block, bool of_failures, const Vector& coefficients, Jet& jet) const {
  // So many rows of every column stay in the cache while all their products are taken.
  constexpr std::size_t batch = 512;
  std::array<double, batch> scores;
  std::array<double, batch> slopes;
  std::array<double, batch> bends;
  const std::size_t stride = block.weights.size();
  Vector products = Vector::zeros(jet.size());
  for (std::size_t first = 0; first < stride; first += batch) {
    const Columns columns{block.columns.data() + first, stride, std::min(batch, stride - first)};
    combine_columns(columns, coefficients, scores.data());
    jet.value += score_sum_(of_failures, {scores.data(), columns.rows}, block.weights.data() + first, slopes.data(),
                            bends.data());
    add_column_products(columns, slopes.data(), nullptr, jet.slope);
    for (std::size_t row = 0; row < jet.size(); ++row) {
      for (std::size_t column = 0; column <= row; ++column) products[column] = jet.bend(row, column);
      add_column_products(columns, bends.data(), columns[row], {products.begin(), row + 1});
      for (std::size_t column = 0; column <= row; ++column) jet.set_bend(row, column, products[column]);
    }
  }
}

Jet ScoreLikelihood::at(const Vector& coefficients) const {
  const double a = coefficients[0];
  Jet jet(constant_ + failure_count_ * std::log(a), coefficients.size());
  jet.slope[0] = failure_count_ / a;
  jet.set_bend(0, 0, -failure_count_ / square(a));
  add_sums(failures_, true, coefficients, jet);
  add_sums(survivors_, false, coefficients, jet);
  return jet;
}

}  // namespace rel
