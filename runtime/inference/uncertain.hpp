#pragma once

#include <type_traits>

#include "runtime/core/lazy.hpp"
#include "runtime/inference/scenario.hpp"

namespace rel {

/// A value that may rest on data: its sources, and what it is under any scenario of them. Laws, chances, numbers and
/// simulated plants are all carried so, and no model handles doubt by itself.
template <class T>
class Uncertain {
public:
  using Function = std::function<T(const Scenario&)>;

  /// A value that is known.
  explicit Uncertain(T value = {}) : known_(std::move(value)) {}
  /// The function is kept for as long as the value, so it must own what it uses. It is called from several threads.
  Uncertain(Sources sources, Function function)
      : sources_(std::move(sources)), function_(std::make_shared<const Function>(std::move(function))) {}

  const Sources& sources() const { return sources_; }
  bool is_known() const { return sources_.empty(); }
  T under(const Scenario& scenario) const { return function_ ? (*function_)(scenario) : known_; }
  /// At the point estimates.
  T point() const { return under({}); }
  /// Whether the two are copies of one value, and so agree under every scenario.
  bool is_same_as(const Uncertain& other) const { return function_ == other.function_ && known_ == other.known_; }

  /// A function of this value, which rests on the same sources. It is not applied until it is needed.
  template <class Change>
  Uncertain<std::invoke_result_t<Change, T>> map(Change change) const {
    return {sources_, [from = *this, change = std::move(change)](const Scenario& scenario) {
              return change(from.under(scenario));
            }};
  }

  /// The same value, found only once under each scenario. What is built on it twice then costs no more than once.
  Uncertain kept() const {
    const auto at_point = std::make_shared<const Lazy<T>>();
    return {sources_, [from = *this, at_point](const Scenario& scenario) -> T {
              if (scenario.is_point()) return at_point->get([&] { return from.point(); });
              const auto make = [&] { return std::make_shared<const T>(from.under(scenario)); };
              return *std::static_pointer_cast<const T>(scenario.kept(at_point, make));
            }};
  }

private:
  Sources sources_;
  std::shared_ptr<const Function> function_;
  T known_{};
};

}  // namespace rel
