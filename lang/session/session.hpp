#pragma once

#include "lang/eval/evaluator.hpp"

namespace rel::lang {

struct RunOptions {
  /// Each is `name=expression`.
  std::vector<std::string> overrides;
  std::uint64_t seed = 1;
  /// Stop before any costly result.
  bool check_only = false;
};

Report run_study(const SourcePtr& source, const RunOptions& options = {});
Report run_study_file(const std::filesystem::path& path, const RunOptions& options = {});

/// A study that grows entry by entry. An entry with an error, or one that is interrupted, changes nothing.
class Session {
public:
  explicit Session(std::uint64_t seed);

  /// Takes declarations, which may replace earlier ones, or one expression. The report holds what the entry asks for,
  /// and the earlier results and requirements that it changes.
  Report enter(const SourcePtr& source);

  /// Takes a whole study.
  Report load(const SourcePtr& source);
  /// Whether an expression passes checking.
  bool accepts(const SourcePtr& expression);

  const Program& program() const { return program_; }
  /// The members and fields of the value with this name, for completion.
  std::vector<std::string> members_of(std::string_view name) const;

private:
  Report take(const SourcePtr& source, bool declares, bool check_only);

  Diagnostics library_diagnostics_;
  Program program_;
  Checked checked_;
  ValueCache cache_;
  std::uint64_t seed_;
};

}  // namespace rel::lang
