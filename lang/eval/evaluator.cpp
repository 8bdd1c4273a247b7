#include "lang/eval/evaluator.hpp"

#include <algorithm>

#include "lang/eval/fault.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/program/unknown_name.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/interrupt.hpp"
#include "runtime/core/limits.hpp"
#include "runtime/core/stack.hpp"

namespace rel::lang {
namespace {

/// A sweep over many variants of a model would otherwise bury the report in their notes.
constexpr std::size_t most_notes = 12;
constexpr std::size_t most_notes_on_files = 50;
/// No identifier can be spelt so, and it marks where a drift block's own names come in.
constexpr std::string_view drift_marker = "~";

}  // namespace

void Trail::merge(const Trail& other) {
  deferred = deferred || other.deferred;
  for (const auto& note : other.notes) {
    const auto is_same = [&](const auto& own) { return own == note || *own == *note; };
    if (std::any_of(notes.begin(), notes.end(), is_same)) continue;
    // Those without a topic say how far the bounds can be trusted, and the notes of many estimates must not crowd them
    // out; nor must those of many files crowd out the methods.
    const auto is_alike = [&](const auto& own) {
      return own->topic.empty() == note->topic.empty() && own->is_of_file == note->is_of_file;
    };
    static const auto further = std::make_shared<const Note>(Note{"", "Further notes of this result are left out."});
    if (static_cast<std::size_t>(std::count_if(notes.begin(), notes.end(), is_alike)) <
        (note->is_of_file ? most_notes_on_files : most_notes)) {
      notes.push_back(note);
    } else if (std::find(notes.begin(), notes.end(), further) == notes.end()) {
      notes.push_back(further);
    }
  }
}

void Evaluator::begin_computing() {
  checking_ = false;
  steps_ = 0;
  group_indexes_.clear();
  std::erase_if(*cache_, [](const auto& entry) { return entry.second.trail.deferred; });
}

bool Evaluator::defer() {
  trail_.deferred = trail_.deferred || checking_;
  return checking_;
}

void Evaluator::note(Note note) {
  if (!replay_) trail_.merge({{std::make_shared<const Note>(std::move(note))}});
}

void Evaluator::warn(Span span, std::string message, std::string help) {
  if (!probing_ && !replay_) diagnostics_.warn(span, std::move(message), std::move(help));
}

void Evaluator::spend(std::size_t steps, Span span) {
  const std::size_t before = std::exchange(steps_, steps_ + steps);
  if (before >> 10 == steps_ >> 10 && steps_ <= limit(Limit::steps) + steps_allowed_for_data_) return;
  check_interrupt();
  try {
    check_limit(Limit::steps, static_cast<double>(steps_) - static_cast<double>(steps_allowed_for_data_),
                "the study takes too long to evaluate", "look for a runaway recursion or a very long `for`");
  } catch (const Error& error) {
    throw OutOfSteps{{span, error.what(), error.help()}};
  }
}

void Evaluator::allow_for(const TableValue& table) {
  constexpr std::size_t steps_per_row = 200;
  if (table.file_rows)
    steps_allowed_for_data_ = std::max(steps_allowed_for_data_, steps_per_row * table.file_rows->size());
}

Trail Evaluator::trail_of(const std::function<void()>& work) {
  const Setting own_trail(trail_, Trail{});
  work();
  return trail_;
}

std::optional<Trail> Evaluator::guarded(Span place, const std::function<void()>& work) {
  const Setting own_trail(trail_, Trail{});
  const Setting in_earnest(probing_, false);
  const Setting for_good(is_searching, false);
  const Setting reachable(reach_, Reach::surely);
  const Setting as_written(replay_, static_cast<Replay*>(nullptr));
  const Setting unguarded(is_in_guard_, false);
  const Setting outside_calls(calls_, std::size_t{0});
  try {
    at_place(place, work);
    return trail_;
  } catch (const OutOfSteps&) {
    throw;
  } catch (...) {
    diagnostics_.add(diagnose_exception(place));
  }
  return std::nullopt;
}

void Evaluator::expect_run(const std::unordered_set<const Declaration*>& needed) {
  expects_run_ = true;
  for (const Declaration* declaration : checked_->order) {
    if (declaration->body && !needed.contains(declaration)) unneeded_.insert(declaration->body.get());
  }
  if (!checked_->stray_members.empty()) passed_over = unneeded_;
}

const Evaluated& Evaluator::evaluate_root(const Expr& body, std::string_view declared_name) {
  if (const auto known = cache_->find(&body); known != cache_->end()) return known->second;
  Evaluated result;
  if (!checked_->broken.contains(&body)) {
    const auto work = [&] {
      const Setting if_unneeded(reach_, checking_ && unneeded_.contains(&body) ? Reach::perhaps : Reach::surely);
      result.value = evaluate(body, nullptr, declared_name);
    };
    if (auto trail = guarded(body.span, work)) result.trail = std::move(*trail);
  }
  return (*cache_)[&body] = std::move(result);
}

const Value* Evaluator::side_value(const Expr& side) const {
  const auto known = sides_.find(&side);
  return known != sides_.end() && known->second.is_settled() ? &known->second : nullptr;
}

Value Evaluator::probe(const Expr& expression, const Scope& scope) {
  if (!checking_) return {};
  const Setting quietly(probing_, true);
  const Setting unrecorded(trail_, Trail{});
  try {
    return evaluate(expression, scope);
  } catch (const Failure& failure) {
    if (failure.diagnostic.is_mismatch) throw;
  }
  return {};
}

Value Evaluator::probe_undecided(const Expr& expression, const Scope& scope) {
  if (!checked_->stray_members.empty()) passed_over.insert(&expression);
  const Setting undecided(reach_, std::max(reach_, Reach::perhaps));
  return probe(expression, scope);
}

void Evaluator::pass_over(const Expr& expression, const Scope& scope) {
  if (!checked_->stray_members.empty()) passed_over.insert(&expression);
  // Inside a function or a `for`, a branch may be meant for values of another kind.
  if (scope) return;
  const Setting unreachable(reach_, Reach::never);
  probe(expression, scope);
}

void Evaluator::probe_function(const Declaration& function) {
  if (!function.body || checked_->broken.contains(function.body.get())) return;
  guarded(function.span, [&] {
    const Reach if_used = unneeded_.contains(function.body.get()) ? Reach::perhaps : Reach::surely;
    const Setting if_unused(reach_, checked_->unused_functions.contains(&function) ? Reach::never : if_used);
    Scope scope;
    for (const ast::Argument& parameter : function.entries) {
      if (parameter.value) probe(*parameter.value, scope);
      scope = with_local(parameter.name.text, {}, scope);
    }
    probe(*function.body, scope);
  });
}

Value Evaluator::evaluate(const Expr& expression, const Scope& scope, std::string_view declared_name) {
  spend(1, expression.span);
  const Setting deeper(depth_, depth_ + 1);
  declared_name_ = declared_name;
  try {
    if (depth_ > 10 * limit(Limit::recursion) + 1000) refuse(Limit::recursion, "the evaluation goes too deep");
    check_stack("the evaluation goes too deep");
    return std::visit([&](const auto& form) { return on(form, expression, scope); }, expression.form);
  } catch (const Error& error) {
    fail(expression.span, error.what(), error.help());
  }
}

Value Evaluator::remember(const ModelPtr& model, const std::string& key, const std::function<Value()>& compute) {
  constexpr std::size_t most_remembered = 4096;
  if (is_afresh_) return compute();
  if (const auto known = remembered_.find({model, key}); known != remembered_.end()) {
    trail_.merge(known->second.trail);
    return known->second.value;
  }
  Evaluated result;
  result.trail = trail_of([&] { result.value = compute(); });
  trail_.merge(result.trail);
  const bool is_exact = result.value.as<Number>() && !result.value.as<Number>()->uncertainty;
  if (!is_exact && !probing_ && !result.trail.deferred) {
    if (remembered_.size() == most_remembered) remembered_.clear();
    remembered_[{model, key}] = result;
  }
  return result.value;
}

Value Evaluator::afresh(Replay* replay, const std::function<Value()>& work) {
  const Setting unremembered(is_afresh_, true);
  const Setting replaying(replay_, replay);
  return work();
}

void Evaluator::tracing(TracedProgram& program, LocalNames& names, const std::function<void()>& work) {
  // The program has a scenario of its own, and takes from each value what that makes of it.
  const Setting as_written(replay_, static_cast<Replay*>(nullptr));
  const Setting remembered(is_afresh_, false);
  const Setting recorded(sample_program_, &program);
  const Setting in_reach(local_names_, &names);
  work();
}

Scope Evaluator::drift_scope(Scope outer) { return with_local(drift_marker, {}, std::move(outer)); }

Value Evaluator::on(const ast::Reference& form, const Expr& whole, const Scope& scope) {
  for (const Binding* binding = scope.get(); binding; binding = binding->outer.get()) {
    if (binding->name == form.name) return binding->value;
    if (binding->name != drift_marker) continue;
    if (auto value = local_names_->find(form.name, whole.span)) return *value;
  }
  if (const Declaration* declared = program_->find(Declaration::Kind::value, form.name, whole.span.in_library())) {
    if (!declared->body) return {};
    const Evaluated& known = evaluate_root(*declared->body, declared->name.text);
    trail_.merge(known.trail);
    return known.value;
  }
  if (const Unit* unit = find_unit(form.name)) return number(unit->size, unit->dimension);
  throw Failure(unknown_name(form.name, whole.span, *program_, {}));
}

}  // namespace rel::lang
