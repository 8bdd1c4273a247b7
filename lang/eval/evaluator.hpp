#pragma once

#include <map>
#include <unordered_map>

#include "lang/eval/call.hpp"
#include "lang/program/checked.hpp"

namespace rel::lang {

class GroupIndex;
class TracedProgram;
struct Replay;

/// What an evaluation drew on.
struct Trail {
  std::vector<std::shared_ptr<const Note>> notes;
  /// Some costly step was left out, so the value is only good for checking.
  bool deferred = false;

  void merge(const Trail& other);
};

struct Evaluated {
  Value value;
  Trail trail;
};

/// Values of declarations and of report expressions, by their bodies. The REPL carries them from entry to entry.
using ValueCache = std::unordered_map<const Expr*, Evaluated>;

/// Supplies the names that a drift block declares.
class LocalNames {
public:
  virtual ~LocalNames() = default;
  /// Nothing if the block has no such name.
  virtual std::optional<Value> find(std::string_view name, Span use) = 0;
};

/// Thrown when the study has used up its evaluation steps, which ends the whole run.
struct OutOfSteps {
  Diagnostic diagnostic;
};

/// Evaluates expressions. While checking it does the same, but with costly steps left out, so that one body of rules
/// finds errors of kind and unit before any heavy computation.
class Evaluator {
public:
  Evaluator(const Program& program, const Checked& checked, ValueCache& cache, Diagnostics& diagnostics,
            std::uint64_t seed)
      : program_(&program), checked_(&checked), cache_(&cache), diagnostics_(diagnostics), seed_(seed) {}
  /// One without a study, which can only replay calls of built-ins.
  Evaluator(Diagnostics& diagnostics, std::uint64_t seed) : diagnostics_(diagnostics), seed_(seed), checking_(false) {}

  /// For a study that is about to run, which computes only the `needed` declarations. A missing member in code that the
  /// run may never come to is then a warning. Without this call, only the branches of conditions are so spared.
  void expect_run(const std::unordered_set<const Declaration*>& needed);
  /// Ends the checking pass.
  void begin_computing();

  /// Evaluates a declaration's body, a result or a requirement, once. An error is reported and leaves an unknown value.
  const Evaluated& evaluate_root(const Expr& body, std::string_view declared_name = {});
  /// Runs `work` on a trail of its own. An error is reported and gives nothing.
  std::optional<Trail> guarded(Span place, const std::function<void()>& work);
  /// The value that a side of a comparison outside any function or `for` had, if it was reached.
  const Value* side_value(const Expr& side) const;
  /// Looks for mismatches in a function's body, whatever its arguments.
  void probe_function(const Declaration& function);

  Value evaluate(const Expr& expression, const Scope& scope, std::string_view declared_name = {});
  /// Calls `visit` with the scope of each round of a generator. False if the rounds are not known yet.
  bool for_each_round(const ast::Generator& generator, const Scope& scope,
                      const std::function<void(const Scope&)>& visit);
  /// Whether it has one `for`, over a range that cannot be listed.
  bool searches_interval(const ast::Generator& generator, const Scope& scope);
  /// The list that a model stands for, or else the value itself.
  Value unfolded(Value value, Span span);
  std::vector<Value> elements(const Value& value, Span span);
  void spend(std::size_t steps, Span span);
  /// Raises the limit on steps in proportion to the rows of a data file, which are no sign of a runaway study.
  void allow_for(const TableValue& table);
  /// Runs `work` on a trail of its own, which `merge` can add to the current one.
  Trail trail_of(const std::function<void()>& work);
  void merge(const Trail& trail) { trail_.merge(trail); }

  /// Computes a value once for each `key` of a model. Exact numbers are cheap to find again, and are not kept.
  Value remember(const ModelPtr& model, const std::string& key, const std::function<Value()>& compute);

  /// Runs `work` so that all the models that it gives are new ones. With a `replay`, it leaves no notes or warnings.
  Value afresh(Replay* replay, const std::function<Value()>& work);
  Replay* replay() const { return replay_; }

  /// Runs `work` with drawn values recorded in `program`, and `names` in reach of scopes made by `drift_scope`.
  void tracing(TracedProgram& program, LocalNames& names, const std::function<void()>& work);
  static Scope drift_scope(Scope outer);
  TracedProgram* sample_program() const { return sample_program_; }

  const Program& program() const { return *program_; }
  const Checked& checked() const { return *checked_; }
  std::uint64_t seed() const { return seed_; }
  bool defer();
  void note(Note note);
  void warn(Span span, std::string message, std::string help);

  std::vector<std::filesystem::path> files_read;
  /// Release 0.1 took the numbers under headers such as `Miles` as plain. The first is set when one is read with its
  /// unit, and the second asks for the old reading, for a study that counts on it.
  bool met_once_plain_header = false;
  bool keeps_plain_headers = false;
  /// An age was multiplied by a unit of age, as in `x * 1000 h`, which such a study does to give its numbers one.
  bool gave_a_second_unit = false;
  /// The header of a table's column in kelvin or °F. Numbers that are taken from it do not bring their degrees along.
  std::string header_in_other_degrees;
  /// A search is trying a value, which need not be remarked on.
  bool is_searching = false;
  /// The branches that a condition leaves out, or may. They are kept only if there are `stray_members`.
  std::unordered_set<const Expr*> passed_over;

private:
  Value on(const ast::Number& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Text& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Flag& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Reference& form, const Expr& whole, const Scope& scope);
  Value on(const ast::List& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Group& form, const Expr& whole, const Scope& scope);
  Value on(const ast::WithUnit& form, const Expr& whole, const Scope& scope);
  Value on(const ast::ShownAs& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Unary& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Chain& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Conditional& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Range& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Generator& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Call& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Block& form, const Expr& whole, const Scope& scope);
  Value on(const ast::With& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Member& form, const Expr& whole, const Scope& scope);
  Value on(const ast::Index& form, const Expr& whole, const Scope& scope);

  /// What can be told of a generator's body without its rounds.
  Value probe_body(const ast::Generator& generator, const Scope& scope);
  Value condition(const Expr& expression, const Scope& scope);
  Value logic(const ast::Chain& form, const Scope& scope);
  bool run_clauses(std::span<const ast::Generator::Clause> clauses, const Scope& scope,
                   const std::function<void(const Scope&)>& visit);
  /// Evaluates code that may never run, reporting only what is wrong whatever the numbers are.
  Value probe(const Expr& expression, const Scope& scope);
  /// For code that a condition which is not known yet may leave out.
  Value probe_undecided(const Expr& expression, const Scope& scope);
  /// For code that a known condition leaves out.
  void pass_over(const Expr& expression, const Scope& scope);
  Value call_declared(const Declaration& function, const ast::Call& form, Span span, const Scope& scope);
  void fill(Fields& fields, const std::vector<ast::Argument>& arguments, const std::vector<std::size_t>& slots,
            const Scope& scope);
  Value build(const Entry& entry, const std::vector<ast::Argument>& arguments, Span span, const Scope& scope);
  Value member_of_number(const Number& quantity, const Name& name);
  Value member_of(const Value& object, const Name& name, Span span);
  /// Nothing unless `object` is a table or a row, or will be one.
  std::optional<Value> column_of(const Value& object, std::string_view name, Span name_span, Span span);
  static std::size_t position_in(std::size_t size, const Value& position, Span span, bool is_table);
  std::optional<std::vector<std::uint32_t>> rounds_worth_trying(const ast::Generator::Clause& clause,
                                                                const Value& source, const Scope& scope);

  const Program* program_ = nullptr;
  const Checked* checked_ = nullptr;
  ValueCache* cache_ = nullptr;
  Diagnostics& diagnostics_;
  std::uint64_t seed_;

  bool checking_ = true;
  bool probing_ = false;
  bool is_afresh_ = false;
  Replay* replay_ = nullptr;
  /// In a check that the standard library makes of an argument, an uncertain number counts as its value.
  bool is_in_guard_ = false;
  /// Whether the run will come to the code that is being probed.
  enum class Reach { surely, perhaps, never };
  Reach reach_ = Reach::surely;
  bool expects_run_ = false;
  std::unordered_set<const Expr*> unneeded_;
  Trail trail_;
  std::unordered_map<const Expr*, Value> sides_;
  std::map<std::pair<ModelPtr, std::string>, Evaluated> remembered_;
  /// The name of the declaration whose outermost expression is being evaluated.
  std::string_view declared_name_;
  std::unordered_map<const ast::Generator::Clause*, std::shared_ptr<GroupIndex>> group_indexes_;
  std::size_t steps_ = 0;
  std::size_t steps_allowed_for_data_ = 0;
  std::size_t depth_ = 0;
  std::size_t calls_ = 0;
  TracedProgram* sample_program_ = nullptr;
  LocalNames* local_names_ = nullptr;
};

/// Sets a variable for the length of a scope, however that ends.
template <class T>
class Setting {
public:
  Setting(T& variable, T value) : variable_(variable), before_(std::exchange(variable, std::move(value))) {}
  ~Setting() { variable_ = std::move(before_); }
  Setting(const Setting&) = delete;
  Setting& operator=(const Setting&) = delete;

private:
  T& variable_;
  T before_;
};

}  // namespace rel::lang
