#include <CLI/CLI.hpp>
#include <csignal>

#include "lang/cli/commands.hpp"
#include "lang/cli/console.hpp"
#include "lang/cli/manual.hpp"
#include "lang/cli/signals.hpp"
#include "lang/eval/fault.hpp"
#include "lang/report/writers.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"

namespace rel::lang {
namespace {

constexpr int error_status = 2;

/// `rel study.rel` means `rel run study.rel`, and `rel` alone is the REPL.
void insert_command(std::vector<std::string>& arguments) {
  const std::vector<std::string> commands = {"run", "check", "fmt", "doc", "repl"};
  const auto is = [&](const std::vector<std::string>& words) {
    return !arguments.empty() && std::find(words.begin(), words.end(), arguments.front()) != words.end();
  };
  if (is(commands) || is({"-h", "--help", "--version"})) return;
  bool names_a_file = false;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const bool is_value = i > 0 && arguments[i - 1].starts_with('-') && arguments[i - 1].find('=') == std::string::npos;
    names_a_file = names_a_file || (!arguments[i].starts_with('-') && !is_value);
  }
  std::error_code ignored;
  if (names_a_file && arguments.front().find_first_of("./-") == std::string::npos &&
      !std::filesystem::exists(arguments.front(), ignored)) {
    throw Error("there is no command or file `" + arguments.front() + "`",
                suggest(arguments.front(), commands, "`rel --help` lists the commands"));
  }
  arguments.insert(arguments.begin(), names_a_file ? "run" : "repl");
}

int dispatch(std::vector<std::string> arguments) {
  CLI::App app{"rel runs reliability studies: from failure data to bounds, spares and decisions.", "rel"};
  app.set_version_flag("--version", "rel " + std::string(version()));
  app.footer(
      "`rel study.rel` means `rel run study.rel`, and `rel` alone starts the REPL.\nExit status: 0; 1 when a "
      "requirement is not met; 2 for an error.");
  app.require_subcommand(1);

  RunCommand study;
  SessionSettings settings;
  std::vector<std::string> limits;
  CLI::App* running = app.add_subcommand("run", "Run a study and write its report");
  CLI::App* checking = app.add_subcommand("check", "Check names, fields, units and data, without heavy computation");
  for (CLI::App* command : {running, checking}) {
    command->add_option("study", study.study, "The .rel file")->required();
    command->add_option("--set", study.options.overrides, "Replace a declared value")
        ->type_name("NAME=EXPR")
        ->allow_extra_args(false);
  }
  running->add_option("--format", study.format, "The report's format")
      ->check(CLI::IsMember({"text", "json", "markdown", "html", "csv"}));
  running->add_option("-o,--output", study.output, "Write the report to a file, in the format of its extension")
      ->type_name("FILE");
  checking->add_option("--format", study.format, "The messages' format")->check(CLI::IsMember({"text", "json"}));

  FormatCommand layout;
  CLI::App* formatting = app.add_subcommand("fmt", "Rewrite studies in the canonical layout, comments kept");
  formatting->add_option("files", layout.files, "The .rel files")->required();
  CLI::Option* check_flag =
      formatting->add_flag("--check", layout.check, "Change nothing, and exit with 1 if a file would change");
  formatting->add_flag("--stdout", layout.to_standard_output, "Print the result instead of rewriting the file")
      ->excludes(check_flag);

  std::string topic;
  bool whole_reference = false;
  CLI::App* documenting = app.add_subcommand("doc", "Describe a kind or function, with an example");
  documenting->add_option("name", topic, "The kind or function; with none, list them all");
  documenting->add_flag("--markdown", whole_reference, "Print the whole reference page");

  CLI::App* exploring = app.add_subcommand("repl", "Explore line by line");
  for (CLI::App* command : {running, checking, exploring}) {
    command->add_option("--seed", settings.seed, "The seed of all sampling that has none of its own (1)")
        ->check(CLI::Range(std::int64_t{0}, std::int64_t{9'000'000'000'000'000}).description(""))
        ->type_name("N");
    command->add_option("--threads", settings.execution.threads, "The most threads to use (all cores)")
        ->check(CLI::Range(1, 4096).description(""))
        ->type_name("N");
    command->add_option("--limit", limits, "Raise a limit; `rel doc limits` lists them")
        ->type_name("NAME=N")
        ->allow_extra_args(false);
  }

  insert_command(arguments);
  std::reverse(arguments.begin(), arguments.end());
  try {
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) return app.exit(error);
    throw Error(error.what(), "`rel --help` and `rel run --help` list the options");
  }
  for (const std::string& assignment : limits) raise_limit(settings.execution.limits, assignment);
  if (*formatting) return run(layout);
  if (*documenting) {
    print(whole_reference ? manual_markdown() : topic.empty() ? manual_index() : manual_page(topic));
    return 0;
  }
  settings.execution.progress = progress_display();
  study.options.check_only = checking->parsed();
  return *exploring ? run_repl(std::move(settings)) : run(study, std::move(settings));
}

int guarded_dispatch(const std::vector<std::string>& arguments) {
  try {
    return dispatch(arguments);
  } catch (const Interrupted&) {
    print_diagnostics({{{}, "interrupted; nothing was written"}});
    end_by_signal(SIGINT);
  } catch (...) {
    print_diagnostics({diagnose_exception()});
  }
  return error_status;
}

}  // namespace
}  // namespace rel::lang

int main(int count, char** values) {
  rel::lang::handle_ending_signals();
  return rel::lang::on_deep_stack([&] { return rel::lang::guarded_dispatch({values + 1, values + count}); });
}
