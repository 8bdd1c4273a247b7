#pragma once

#include "lang/eval/evaluator.hpp"
#include "runtime/core/execution.hpp"

namespace rel::lang {

struct SessionSettings {
  ExecutionSettings execution;
  std::shared_ptr<const FileProvider> files = std::make_shared<DiskFiles>();
  /// Of all sampling that has none of its own.
  std::uint64_t seed = 1;
};

struct RunOptions {
  /// Each is `name=expression`.
  std::vector<std::string> overrides;
  /// Stop before any costly result.
  bool check_only = false;
};

/// Loads, checks and evaluates studies, under its own limits and with its own files. Sessions share nothing that
/// changes, so several can work at once, each on one thread at a time. Its calls throw `Interrupted` once its execution
/// has been told to stop.
class Session {
public:
  explicit Session(SessionSettings settings = {});

  Execution& execution() { return execution_; }

  /// Runs a whole study. It neither sees nor changes what was entered.
  Report run(const SourcePtr& source, const RunOptions& options = {});
  Report run_file(const std::filesystem::path& path, const RunOptions& options = {});

  // The rest is for a study that grows entry by entry. An entry with an error, or one that is interrupted, changes
  // nothing.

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
  Report run(const SourcePtr& source, const RunOptions& options, Diagnostics& diagnostics) const;
  Report take(const SourcePtr& source, bool declares, bool check_only);

  Execution execution_;
  std::shared_ptr<const FileProvider> files_;
  std::uint64_t seed_;
  Program prelude_;
  Program program_;
  Checked checked_;
  ValueCache cache_;
};

}  // namespace rel::lang
