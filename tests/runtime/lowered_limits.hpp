#pragma once

#include <initializer_list>
#include <utility>

#include "runtime/core/execution.hpp"

namespace rel {

/// Lowers some limits until the end of the scope.
class LoweredLimits {
public:
  LoweredLimits(std::initializer_list<std::pair<Limit, double>> values)
      : execution_(settings_with(values)), scope_(execution_) {}

private:
  static ExecutionSettings settings_with(std::initializer_list<std::pair<Limit, double>> values) {
    ExecutionSettings settings;
    for (const auto& [id, value] : values) settings.limits.set(id, value);
    return settings;
  }

  Execution execution_;
  Execution::Scope scope_;
};

}  // namespace rel
