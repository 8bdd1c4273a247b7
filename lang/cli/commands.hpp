#pragma once

#include <string>
#include <vector>

#include "lang/session/session.hpp"

namespace rel::lang {

struct RunCommand {
  std::string study;
  /// Empty to follow the output file's extension, or else to write text.
  std::string format;
  std::string output;
  RunOptions options;
};

struct FormatCommand {
  std::vector<std::string> files;
  bool check = false;
  bool to_standard_output = false;
};

// Each returns the exit status, or throws an Error.
int run(const RunCommand& command, SessionSettings settings);
int run(const FormatCommand& command);
int run_repl(SessionSettings settings);

/// Takes `name=value`.
void raise_limit(Limits& limits, const std::string& assignment);

}  // namespace rel::lang
