#pragma once

#include <exception>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "lang/syntax/source.hpp"

namespace rel::lang {

enum class Severity { error, warning };

struct Label {
  Span span;
  std::string text;
};

struct Diagnostic {
  Span span;
  std::string message;
  std::string help;
  std::vector<Label> labels;
  Severity severity = Severity::error;
  /// A mismatch of kinds or units, which is wrong whatever the numbers are.
  bool is_mismatch = false;
};

/// Carries an error out of the declaration in which it was found.
struct Failure : std::exception {
  explicit Failure(Diagnostic found) : diagnostic(std::move(found)) {}
  const char* what() const noexcept override { return diagnostic.message.c_str(); }

  Diagnostic diagnostic;
};

[[noreturn]] void fail(Span span, std::string message, std::string help = {}, std::vector<Label> labels = {});
[[noreturn]] void mismatch(Span span, std::string message, std::string help = {}, std::vector<Label> labels = {});

/// Collects a run's messages, each once.
class Diagnostics {
public:
  void add(Diagnostic diagnostic);
  void error(Span span, std::string message, std::string help = {}) {
    add({span, std::move(message), std::move(help)});
  }
  void warn(Span span, std::string message, std::string help = {}) {
    add({span, std::move(message), std::move(help), {}, Severity::warning});
  }

  bool has_errors() const { return errors_ > 0; }
  /// How often an error was met, repeats included.
  std::size_t error_count() const { return errors_; }
  /// In order of their places. Past a hundred, one last message counts the rest.
  std::vector<Diagnostic> sorted() const;

private:
  std::vector<Diagnostic> list_;
  std::set<std::tuple<const Source*, std::uint32_t, std::string>> seen_;
  std::size_t errors_ = 0;
};

/// "did you mean `x`?" for the nearest of `names`, or else `otherwise`.
std::string suggest(std::string_view wrong, const std::vector<std::string>& names, std::string otherwise = {});
/// "`a`, `b` or `c`"
std::string list_names(const std::vector<std::string>& names, std::string_view last_joint = "or");

}  // namespace rel::lang
