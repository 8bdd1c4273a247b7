#include <fmt/core.h>

#include <algorithm>
#include <iostream>

#include "lang/cli/commands.hpp"
#include "lang/cli/console.hpp"
#include "lang/cli/line_editor.hpp"
#include "lang/cli/manual.hpp"
#include "lang/cli/output_file.hpp"
#include "lang/cli/saving.hpp"
#include "lang/cli/signals.hpp"
#include "lang/eval/fault.hpp"
#include "lang/input/text_file.hpp"
#include "lang/input/unicode.hpp"
#include "lang/report/writers.hpp"
#include "lang/session/completion.hpp"
#include "lang/syntax/parser.hpp"
#include "lang/syntax/tokens.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

constexpr std::string_view help_text =
    R"(Type an expression to see its value, or a declaration as in a study. Declaring a name again
replaces it, and updates all that depends on it. Tab completes; Ctrl-C stops a computation.

  :help [NAME]   this text, or the reference for a kind or function (`:help all` lists them)
  :list          the declarations so far
  :load FILE     add a study's declarations, and show its results
  :save FILE     write the declarations as a study that runs
  :quit          leave; so does Ctrl-D
)";

/// A command's argument may stand in quotes.
std::string unquoted(std::string_view text) {
  text = trim(text);
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.ends_with('"')) text.remove_suffix(1);
  return std::string(trim(text));
}

class Repl {
public:
  explicit Repl(SessionSettings settings) : session_(std::move(settings)) {}

  int run() {
    std::optional<CaughtInterrupts> interrupts;
    std::optional<LineEditor> editor;
    if (is_terminal(stdin) && is_terminal(stdout)) {
      editor.emplace([this](const std::string& before) { return words_after(pending_ + before, session_); });
      interrupts.emplace(session_.execution());
      print(fmt::format("rel {}. Type :help for help, :quit to leave.\n", version()));
    }
    for (std::string line; !leaving_;) {
      using Outcome = LineEditor::Outcome;
      const Outcome outcome = editor                         ? editor->read(pending_.empty() ? "rel> " : "...> ", line)
                              : std::getline(std::cin, line) ? Outcome::line
                                                             : Outcome::end;
      if (outcome != Outcome::line && editor) print("\n");
      if (outcome == Outcome::end) break;
      session_.execution().resume();
      if (outcome == Outcome::line) {
        guarded([&] { take(decode_text(line).utf8); });
      } else {
        pending_.clear();
      }
    }
    if (!pending_.empty()) guarded([&] { submit(); });
    // Piped input is a script, and its status says how it went.
    return editor ? 0 : status_;
  }

private:
  /// Not even a fault in rel may cost the user the session. Only on a terminal is Ctrl-C caught; it ends a script.
  void guarded(const std::function<void()>& work) {
    const Execution::Scope scope(session_.execution());
    try {
      work();
    } catch (const Interrupted&) {
      print("\nInterrupted. Everything declared before is kept.\n");
    } catch (...) {
      // The entry's text may be gone by now, so the error cannot point into it.
      const Diagnostic cause = diagnose_exception();
      print_diagnostics({{{}, cause.message, cause.help}});
      status_ = 2;
    }
  }

  void take(const std::string& line) {
    if (const std::string text(trim(line)); text.starts_with(':')) {
      const std::size_t gap = std::min(text.find(' '), text.size());
      command(text.substr(0, gap), unquoted(text.substr(gap)));
      return;
    }
    pending_ += line + "\n";
    const Source so_far("", pending_);
    Token first = token_at(so_far, 0);
    while (first.kind == Token::Kind::comment || first.kind == Token::Kind::line_end)
      first = token_at(so_far, first.span.end);
    if (first.kind == Token::Kind::end) {
      pending_.clear();
    } else if (!is_unfinished(so_far) && !is_inside_brackets(so_far)) {
      submit();
    }
  }

  /// A block with an error in one line is still read to its end, so that the rest is not taken for new entries.
  static bool is_inside_brackets(const Source& source) {
    int depth = 0;
    for (Token token = token_at(source, 0); token.kind != Token::Kind::end; token = token_at(source, token.span.end)) {
      depth += token.span.text() == "{" ? 1 : token.span.text() == "}" ? -1 : 0;
    }
    return depth > 0 && !source.text().ends_with("\n\n");
  }

  void submit() {
    const auto source = std::make_shared<const Source>("input", std::exchange(pending_, ""));
    if (!show(session_.enter(source)) || starts_with_declaration(*source)) return;
    const std::string expression(trim(source->text()));
    if (std::find(asked_.begin(), asked_.end(), expression) == asked_.end()) asked_.push_back(expression);
  }

  /// False if the entry had an error.
  bool show(Report report) {
    // A warning stays true for as long as its declaration stands, but is worth saying only once.
    std::erase_if(report.diagnostics, [&](const Diagnostic& diagnostic) {
      return diagnostic.severity == Severity::warning && !report.has_errors() &&
             !warned_.emplace(diagnostic.span.source, diagnostic.message).second;
    });
    print_diagnostics(report.diagnostics);
    status_ = std::max(status_, report.exit_status());
    if (!report.has_errors()) print(write_text(report, {wants_colour(stdout), false}));
    return !report.has_errors();
  }

  void command(const std::string& name, const std::string& argument) {
    if ((name == ":load" || name == ":save") && argument.empty())
      throw Error(fmt::format("`{}` needs the name of a file", name), fmt::format("as in `{} study.rel`", name));
    if (name == ":help") {
      print(argument.empty() ? std::string(help_text) : argument == "all" ? manual_index() : manual_page(argument));
    } else if (name == ":list") {
      print(session_.program().declarations().empty() ? "Nothing is declared yet.\n"
                                                      : as_study(session_.program(), {}, ""));
    } else if (name == ":load") {
      Diagnostics diagnostics;
      const SourcePtr source = read_source(session_.program().files(), argument, diagnostics);
      print_diagnostics(diagnostics.sorted());
      if (show(session_.load(source))) print(fmt::format("Loaded {}.\n", argument));
    } else if (name == ":save") {
      save(argument);
    } else if (name == ":quit" || name == ":q" || name == ":exit") {
      leaving_ = true;
      pending_.clear();
    } else {
      throw Error(fmt::format("there is no command `{}`", name),
                  suggest(name, {":help", ":list", ":load", ":save", ":quit"}, "`:help` lists the commands"));
    }
  }

  void save(const std::filesystem::path& path) {
    std::error_code ignored;
    if (path.extension() != ".rel" && std::filesystem::exists(path, ignored))
      throw Error(fmt::format("{} exists, and is not a study", path.string()), "give a name that ends in .rel");
    // A later declaration may have made an earlier question meaningless.
    std::erase_if(asked_, [&](const std::string& expression) {
      return !session_.accepts(std::make_shared<const Source>("input", expression));
    });
    write_output(path, as_study(session_.program(), asked_, path.parent_path()));
    print(fmt::format("Saved {}.\n", path.string()));
  }

  Session session_;
  std::string pending_;
  std::vector<std::string> asked_;
  std::set<std::pair<const Source*, std::string>> warned_;
  int status_ = 0;
  bool leaving_ = false;
};

}  // namespace

int run_repl(SessionSettings settings) { return Repl(std::move(settings)).run(); }

}  // namespace rel::lang
