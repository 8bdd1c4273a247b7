#pragma once

#include <cstddef>
#include <optional>
#include <vector>

namespace rel {

/// One way to fill a position. Within a position, the options come with rising weight and falling loss.
struct Option {
  double weight = 0;
  double loss = 0;
};

struct Selection {
  /// The option taken for each position.
  std::vector<std::size_t> options;
  /// How much lower the total loss might still be; zero when the selection is proven best.
  double gap = 0;
};

/// The multiple-choice knapsack: one option for each position, with the least total loss within `capacity`.
/// Nothing if even the lightest options do not fit.
std::optional<Selection> best_selection(const std::vector<std::vector<Option>>& positions, double capacity);

/// The options that are best when a unit of weight costs `price` in loss.
std::vector<std::size_t> select_at_price(const std::vector<std::vector<Option>>& positions, double price);

}  // namespace rel
