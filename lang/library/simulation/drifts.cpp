#include "lang/library/simulation/drifts.hpp"

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/evaluator.hpp"
#include "runtime/core/error.hpp"

namespace rel::lang {
namespace {

const MemberTable drift_members{"a drift"};

const Formula* formula_of(const Fields& fields, std::string_view name) {
  const Given* given = fields.find(name);
  return given ? given->value.as<Formula>() : nullptr;
}

/// A field's conditions: the operands of its outermost `and`, or the elements of its list.
std::vector<const Expr*> conditions_in(const Formula* formula) {
  if (!formula) return {};
  const Expr& whole = *formula->expression;
  std::vector<const Expr*> parts;
  if (const auto* chain = whole.as<ast::Chain>(); chain && chain->links.front().op == Operator::both) {
    parts.push_back(chain->first.get());
    for (const auto& link : chain->links) parts.push_back(link.operand.get());
  } else if (const auto* listed = whole.as<ast::List>();
             listed && !listed->items.empty() && !listed->items.front()->as<ast::Generator>()) {
    for (const ExprPtr& item : listed->items) parts.push_back(item.get());
  } else {
    parts.push_back(&whole);
  }
  return parts;
}

/// Evaluates a drift block's `let`s when they are first used, and records what depends on a draw.
class Tracer final : public LocalNames {
public:
  Tracer(const Fields& fields, const Context& context, Number age, const Scenario& scenario, DriftData& data)
      : fields_(fields),
        context_(context),
        age_(std::move(age)),
        program_(context, scenario, data),
        values_(fields.locals.size()),
        is_open_(fields.locals.size()) {}

  DriftProgram trace() {
    context_.evaluator().tracing(program_, *this, [&] {
      for (const Local& local : fields_.locals) find(local.entry->name.text, local.entry->name.span);
      result_.works = all_of(formula_of(fields_, "works"), program_.constant(1));
      result_.both = all_of(formula_of(fields_, "effective"), result_.works);
    });
    result_.program = program_.take();
    return std::move(result_);
  }

  std::optional<Value> find(std::string_view name, Span use) override {
    const auto local = std::find_if(fields_.locals.begin(), fields_.locals.end(),
                                    [&](const Local& one) { return one.entry->name.text == name; });
    if (local == fields_.locals.end()) return name == "t" ? std::optional(Value{age_}) : std::nullopt;
    const auto index = static_cast<std::size_t>(local - fields_.locals.begin());
    if (values_[index]) return values_[index];
    if (is_open_[index])
      mismatch(use, fmt::format("`{}` is defined in terms of itself, which is a cycle", name),
               "inside a drift, a `let` hides any outer name that is spelt the same");
    is_open_[index] = true;
    const Value value = evaluate(*local->formula.expression, local->formula.scope);
    return values_[index] = local->entry->role == ast::Argument::Role::drawn
                                ? draw(static_cast<std::uint32_t>(index), value, local->formula.expression->span)
                                : value;
  }

private:
  Value evaluate(const Expr& expression, const Scope& scope) {
    return context_.evaluator().evaluate(expression, Evaluator::drift_scope(scope));
  }

  /// A draw is numbered by its place among the block's draws, so that a changed law keeps its random numbers.
  Value draw(std::uint32_t local, const Value& law, Span span) {
    const auto index = static_cast<std::uint32_t>(
        std::count_if(fields_.locals.begin(), fields_.locals.begin() + local,
                      [](const Local& one) { return one.entry->role == ast::Argument::Role::drawn; }));
    if (law.is_unknown()) return {};
    if (const auto sampled = law.model<SampledLaw>())
      return {Sampled{program_.draw(index, sampled->family, sampled->scale, sampled->shape), sampled->time()}};
    if (const auto fitted = law.model<TrendModel>()) {
      if (!(fitted->time() == age_.dimension))
        mismatch(span, fmt::format("the units do not agree: this trend's ages are {}, but `t` is {}",
                                   fitted->time().describe(), age_.dimension.describe()));
      return {Sampled{program_.draw(index, program_.value_of(fitted->trend).at(age_.value)), fitted->readings}};
    }
    auto model = law.model<LifeModel>();
    if (!model)
      mismatch(span, fmt::format("`~` draws from a law, but this is {}", law.describe()),
               "write `let x ~ normal(mean, sd)`, or `let x = ...` for a value that is computed");
    if (!model->life().is_known() && context_.defers()) return {};
    if (model->variation)
      model = std::static_pointer_cast<const LifeModel>(
          model_under(model, program_.scenario_for(model->variation->sources)));
    return {Sampled{program_.draw(index, program_.value_of<Law>(model->life())), model->time()}};
  }

  /// A later condition counts only for samples that met the earlier ones, so it may rely on them.
  std::uint32_t all_of(const Formula* formula, std::uint32_t so_far) {
    for (const Expr* condition : conditions_in(formula)) {
      const Value value = evaluate(*condition, formula->scope);
      if (!value.is_unknown() && !value.as<bool>() && !(value.as<Sampled>() && value.as<Sampled>()->is_condition)) {
        mismatch(condition->span, fmt::format("this must be a condition, but it is {}", value.describe()),
                 "compare it with a limit, as in `pump > 0.7`");
      }
      const std::uint32_t step = value.is_unknown() ? so_far : step_of({value, condition->span}, program_);
      so_far = result_.conditions.empty() ? step : program_.choose(so_far, step, so_far);
      result_.conditions.push_back(step);
    }
    return so_far;
  }

  const Fields& fields_;
  const Context& context_;
  Number age_;
  TracedProgram program_;
  DriftProgram result_;
  std::vector<std::optional<Value>> values_;
  std::vector<bool> is_open_;
};

/// Only a simulation says what `t` is measured in, so the block is sound if it makes sense for some measure.
Value build_drift(const Call& call) {
  const auto drift = call.make<DriftModel>();
  std::optional<Failure> first;
  for (const Dimension dimension : {Dimension::hours(), Dimension{}, Dimension{{0, 1, 0}}, Dimension{{0, 0, 1}}}) {
    try {
      DriftData data;
      drift->compile(call, {1, dimension}, {}, data);
      return {drift};
    } catch (const Failure& failure) {
      if (!failure.diagnostic.is_mismatch) return {drift};
      if (!first) first = failure;
    }
  }
  throw Failure(first->diagnostic);
}

}  // namespace

DriftProgram DriftModel::compile(const Context& context, Number age, const Scenario& scenario, DriftData& data) const {
  return Tracer(*fields, context, std::move(age), scenario, data).trace();
}

std::vector<std::string> DriftModel::condition_texts() const {
  std::vector<std::string> texts;
  for (const std::string_view field : {"works", "effective"}) {
    for (const Expr* condition : conditions_in(formula_of(*fields, field)))
      texts.push_back(condition->span.flat_text());
  }
  return texts;
}

Summary DriftModel::summary(const Context& /*context*/) const {
  Summary summary{"a drift; a `simulation` of it gives its reliability"};
  for (std::string& text : condition_texts())
    summary.lines.push_back({fmt::format("condition {}", summary.lines.size() + 1), {std::move(text)}});
  return summary;
}

const MemberTable& DriftModel::members() const { return drift_members; }

const Choices<DriftSimulation::Part>& drift_parts() {
  static const Choices<DriftSimulation::Part> parts{{"works", DriftSimulation::Part::works},
                                                    {"effective", DriftSimulation::Part::effective}};
  return parts;
}

Answer DriftModel::about_life(const Indicator& /*indicator*/, Dimension /*dimension*/, const Call& call) const {
  fail(call.place(), "a drift is evaluated by sampling",
       fmt::format("write `simulation run {{ of = {}, horizon = ... }}`, and ask the same of `run`",
                   name.empty() ? "..." : name));
}

void add_drifts(Registry& registry) {
  registry.add_kind({"drift",
                     "Parameters that degrade with the age `t`. In the block, `let x ~ law` draws a value and `let x = "
                     "...` computes one. A `simulation` evaluates it.",
                     {{"works", Type::formula, "the parts' conditions, joined by `and`", required},
                      {"effective", Type::formula, "the condition on the whole"}},
                     "drift pump {\n  let efficiency ~ normal(0.95 - t / 50_000 h, 0.01 + t / 400_000 h)\n  works = "
                     "efficiency > 0.75\n}\n"
                     "simulation run { of = pump, horizon = 30_000 h }\nreport { life = gamma_life(run, 90%) }",
                     build_drift,
                     &drift_members});
}

}  // namespace rel::lang
