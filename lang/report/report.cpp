#include "lang/report/report.hpp"

#include <algorithm>

namespace rel::lang {

bool Report::has_errors() const {
  return std::any_of(diagnostics.begin(), diagnostics.end(),
                     [](const Diagnostic& d) { return d.severity == Severity::error; });
}

int Report::exit_status() const {
  if (has_errors()) return 2;
  return std::all_of(requirements.begin(), requirements.end(), [](const Requirement& r) { return r.met; }) ? 0 : 1;
}

}  // namespace rel::lang
