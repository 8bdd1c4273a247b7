#include "lang/cli/commands.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "lang/cli/console.hpp"
#include "lang/cli/output_file.hpp"
#include "lang/cli/signals.hpp"
#include "lang/input/text_file.hpp"
#include "lang/report/writers.hpp"
#include "lang/syntax/formatter.hpp"
#include "lang/syntax/parser.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/ranks.hpp"

namespace rel::lang {
namespace {

std::string format_of(const RunCommand& command) {
  if (!command.format.empty()) return command.format;
  std::string extension = std::filesystem::path(command.output).extension().string();
  std::transform(extension.begin(), extension.end(), extension.begin(),
                 [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
  static const std::map<std::string, std::string> formats = {
      {"", "text"},      {".txt", "text"}, {".json", "json"}, {".md", "markdown"}, {".markdown", "markdown"},
      {".html", "html"}, {".htm", "html"}, {".csv", "csv"}};
  if (const auto found = formats.find(extension); found != formats.end()) return found->second;
  throw Error(fmt::format("the extension of {} names no format", command.output),
              "use .txt, .json, .md, .html or .csv, or give `--format`");
}

void refuse_to_overwrite(const std::vector<std::filesystem::path>& inputs, const std::string& output) {
  std::error_code ignored;
  if (std::none_of(inputs.begin(), inputs.end(),
                   [&](const auto& input) { return std::filesystem::equivalent(input, output, ignored); }))
    return;
  throw Error(fmt::format("the report would replace {}, which the study reads", output), "give `-o` another name");
}

std::string written(const Report& report, const std::string& format, bool to_file) {
  if (format == "json") return write_json(report);
  if (format == "markdown") return write_markdown(report);
  if (format == "html") return write_html(report);
  return format == "csv" ? write_csv(report) : write_text(report, {!to_file && wants_colour(stdout)});
}

Report run_until_interrupted(Session& session, const RunCommand& command) {
  Report report;
  {
    const CaughtInterrupts interrupts(session.execution());
    report = session.run_file(command.study, command.options);
  }
  // A Ctrl-C that came too late to stop the computation must still stop the caller's loop.
  if (session.execution().is_stopping()) throw Interrupted();
  return report;
}

}  // namespace

int run(const RunCommand& command, SessionSettings settings) {
  const std::string format = format_of(command);
  const auto ranks = std::make_shared<const Ranks>();
  settings.execution.ranks = ranks;
  Session session(std::move(settings));
  const Report report = run_until_interrupted(session, command);
  // Every rank has the same report. The first one writes it and gives the status, so that the launcher does not cut it
  // short.
  if (ranks->own() != 0) return 0;

  const bool to_file = !command.output.empty() && command.output != "-" && !report.has_errors();
  if (format != "json" || to_file) print_diagnostics(report.diagnostics);
  if (format != "json" && report.has_errors()) return report.exit_status();
  if (format != "json" && command.options.check_only) {
    print(fmt::format("{}: no errors\n", command.study));
  } else if (to_file) {
    refuse_to_overwrite(report.files_read, command.output);
    write_output(command.output, written(report, format, true));
  } else {
    print((report.diagnostics.empty() || format != "text" || !is_terminal(stdout) ? "" : "\n") +
          written(report, format, false));
  }
  return report.exit_status();
}

int run(const FormatCommand& command) {
  int status = 0;
  for (const std::string& file : command.files) {
    Diagnostics diagnostics;
    const SourcePtr source = read_source(DiskFiles(), file, diagnostics);
    // Writing back a guessed encoding could make a wrong guess permanent.
    const bool is_guessed = !diagnostics.sorted().empty();
    parse_study(*source, diagnostics);
    if (diagnostics.has_errors() || (is_guessed && !command.to_standard_output)) {
      print_diagnostics(diagnostics.sorted());
      status = 2;
      continue;
    }
    const std::string formatted = format_study(*source);
    if (command.to_standard_output) {
      print(formatted);
    } else if (command.check && formatted != source->text()) {
      print(fmt::format("{} is not in the canonical layout\n", file));
      status = std::max(status, 1);
    } else if (formatted != source->text()) {
      replace_file(file, formatted);
    }
  }
  return status;
}

void raise_limit(Limits& limits, const std::string& assignment) {
  const std::string name = assignment.substr(0, assignment.find('='));
  const std::string text = assignment.substr(std::min(name.size() + 1, assignment.size()));
  std::vector<std::string> names;
  for (const LimitEntry& entry : limit_table()) {
    names.emplace_back(entry.name);
    if (entry.name != name) continue;
    double value = 0;
    const bool is_number =
        std::from_chars(text.data(), text.data() + text.size(), value).ptr == text.data() + text.size();
    limits.set(entry.id, is_number ? value : 0);
    return;
  }
  throw Error(fmt::format("there is no limit `{}`", name), suggest(name, names, "`rel doc limits` lists them"));
}

}  // namespace rel::lang
