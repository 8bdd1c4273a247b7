#include "lang/session/session.hpp"

#include <algorithm>

#include "lang/check/checker.hpp"
#include "lang/eval/fault.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/reporter.hpp"
#include "lang/library/registry.hpp"
#include "lang/syntax/parser.hpp"
#include "runtime/core/invariant.hpp"

namespace rel::lang {
namespace {

using Kind = Declaration::Kind;

struct Evaluation {
  std::uint64_t seed;
  bool check_only;
  /// As in `Evaluator`.
  bool keeps_plain_headers = false;
  /// Set by the evaluation, if the study seems to have been written for that reading.
  bool may_need_plain_headers = false;
};

/// Checks the whole program and then, if it is sound, computes what the `shown` reports and requirements ask for.
Report evaluate(const Program& program, const Checked& checked, const std::vector<DeclarationPtr>& shown,
                ValueCache& cache, Diagnostics& diagnostics, Evaluation& how) {
  const std::uint64_t seed = how.seed;
  const bool check_only = how.check_only;
  Report report{.seed = seed};
  Evaluator evaluator(program, checked, cache, diagnostics, seed);
  evaluator.keeps_plain_headers = how.keeps_plain_headers;
  Reporter reporter(evaluator, report);
  const std::unordered_set<const Declaration*> needed = needed_by(shown, checked.dependencies);
  if (!check_only) evaluator.expect_run(needed);
  const auto build_values = [&] {
    for (const Declaration* declaration : checked.order) {
      if (declaration->kind == Kind::value && declaration->body)
        evaluator.evaluate_root(*declaration->body, declaration->name.text);
    }
  };
  try {
    build_values();
    for (const Declaration* declaration : checked.order) {
      if (declaration->kind == Kind::function) evaluator.probe_function(*declaration);
    }
    for (const DeclarationPtr& declaration : shown) reporter.check(*declaration);
    report_stray_members(program, checked, evaluator.passed_over, diagnostics);
    if (!diagnostics.has_errors() && !check_only) {
      evaluator.begin_computing();
      // Only what the results need is computed, in an order that keeps the recursion shallow.
      for (const Declaration* declaration : checked.order) {
        if (declaration->kind == Kind::value && needed.contains(declaration))
          evaluator.evaluate_root(*declaration->body, declaration->name.text);
      }
      for (const DeclarationPtr& declaration : shown) reporter.add(*declaration);
    }
  } catch (const OutOfSteps& stop) {
    diagnostics.add(stop.diagnostic);
  }
  if (diagnostics.has_errors()) report = {.seed = seed};
  report.diagnostics = diagnostics.sorted();
  how.may_need_plain_headers =
      evaluator.met_once_plain_header &&
      (evaluator.gave_a_second_unit || std::ranges::any_of(report.diagnostics, &Diagnostic::is_mismatch));
  report.sources = program.sources();
  report.files_read = std::move(evaluator.files_read);
  for (const SourcePtr& source : report.sources) {
    if (!source->is_library()) report.files_read.emplace_back(source->name());
  }
  return report;
}

Program read_prelude(const FileProvider& files) {
  Diagnostics diagnostics;
  Program prelude(built_ins(), files, diagnostics);
  if (diagnostics.has_errors()) broken_invariant("the standard library does not parse");
  return prelude;
}

}  // namespace

Session::Session(SessionSettings settings)
    : execution_(std::move(settings.execution)),
      files_(std::move(settings.files)),
      seed_(settings.seed),
      prelude_(read_prelude(*files_)),
      program_(prelude_) {}

Report Session::run(const SourcePtr& source, const RunOptions& options, Diagnostics& diagnostics) const {
  Program program = prelude_;
  program.add(source, diagnostics);
  for (const std::string& assignment : options.overrides) program.override_value(assignment, diagnostics);
  const Checked checked = check_program(program, diagnostics);
  ValueCache cache;
  Diagnostics before_evaluation = diagnostics;
  Evaluation how{seed_, options.check_only};
  Report report = evaluate(program, checked, program.declarations(), cache, diagnostics, how);
  if (how.may_need_plain_headers) {
    // A study for release 0.1 may treat the numbers under `Miles` as plain, and must still run.
    how.keeps_plain_headers = true;
    ValueCache second_cache;
    Report second = evaluate(program, checked, program.declarations(), second_cache, before_evaluation, how);
    if (!second.has_errors()) report = std::move(second);
  }
  report.study = source->name();
  if (report.has_errors()) return report;
  for (const DeclarationPtr& declaration : program.declarations()) {
    if (declaration->kind == Kind::report || declaration->kind == Kind::requirement) continue;
    report.inputs.emplace_back(declaration->span.text());
    if (declaration->span.source->name() == "--set")
      report.overrides.push_back(declaration->span.flat_text().substr(4));
  }
  return report;
}

Report Session::run(const SourcePtr& source, const RunOptions& options) {
  const Execution::Scope scope(execution_);
  Diagnostics diagnostics;
  return run(source, options, diagnostics);
}

Report Session::run_file(const std::filesystem::path& path, const RunOptions& options) {
  const Execution::Scope scope(execution_);
  Diagnostics diagnostics;
  try {
    return run(read_source(*files_, path, diagnostics), options, diagnostics);
  } catch (...) {
    // The sources are gone by now, so the error cannot point into them.
    const Diagnostic cause = diagnose_exception();
    return {.study = path.string(), .seed = seed_, .diagnostics = {{{}, cause.message, cause.help}}};
  }
}

Report Session::enter(const SourcePtr& source) { return take(source, starts_with_declaration(*source), false); }

Report Session::load(const SourcePtr& source) { return take(source, true, false); }

bool Session::accepts(const SourcePtr& expression) { return !take(expression, false, true).has_errors(); }

Report Session::take(const SourcePtr& source, bool declares, bool check_only) {
  const Execution::Scope scope(execution_);
  Diagnostics diagnostics;
  Program program = program_;
  std::vector<DeclarationPtr> shown;

  if (declares) program.add(source, diagnostics, true);
  Checked checked = check_program(program, diagnostics);

  // A declaration is stale if it is new, if a name in it now means something else, or if it uses a stale one.
  std::unordered_set<const Declaration*> stale;
  for (std::size_t before = 1; before != stale.size();) {
    before = stale.size();
    for (const auto& [declaration, uses] : checked.dependencies) {
      const auto earlier = checked_.dependencies.find(declaration);
      if (earlier == checked_.dependencies.end() || earlier->second != uses ||
          std::any_of(uses.begin(), uses.end(), [&](const Declaration* used) { return stale.contains(used); })) {
        stale.insert(declaration);
      }
    }
    if (stale.empty()) break;
  }
  ValueCache cache;
  for (const DeclarationPtr& declaration : program.declarations()) {
    if (stale.contains(declaration.get())) {
      shown.push_back(declaration);
    } else if (const auto known = cache_.find(declaration->body.get()); known != cache_.end()) {
      cache.insert(*known);
    }
  }
  if (!declares) {
    program.keep(source);
    if (const ExprPtr expression = parse_expression(*source, diagnostics)) {
      shown.push_back(
          std::make_shared<Declaration>(Declaration{Kind::report, expression->span, {}, nullptr, {{{}, expression}}}));
      const std::size_t errors = diagnostics.error_count();
      checked.dependencies[shown.back().get()] = check_expression(*expression, program, diagnostics);
      if (diagnostics.error_count() > errors) shown.pop_back();
    }
  }

  Evaluation how{seed_, check_only};
  Report report = evaluate(program, checked, shown, cache, diagnostics, how);
  if (report.has_errors() || check_only) return report;
  if (!declares) {
    cache.erase(shown.back()->entries.front().value.get());
    checked.dependencies.erase(shown.back().get());
  }
  program_ = std::move(program);
  checked_ = std::move(checked);
  cache_ = std::move(cache);
  return report;
}

std::vector<std::string> Session::members_of(std::string_view name) const {
  const Declaration* declared = program_.find(Kind::value, name, false);
  const auto known = declared ? cache_.find(declared->body.get()) : cache_.end();
  const std::optional<Outline> outline = known == cache_.end() ? std::nullopt : outline_of(known->second.value);
  return outline.value_or(Outline{&number_members()}).names();
}

}  // namespace rel::lang
