#include "lang/eval/doubt/replay.hpp"

#include <fmt/core.h>
#include <map>

#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/citable.hpp"
#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/evaluator.hpp"
#include "runtime/core/error.hpp"
#include "runtime/core/stack.hpp"

namespace rel::lang {
namespace {

void warn_of_point_values(const Sources& sources, const Context& context) {
  if (are_lenient(sources)) return;
  context.warn(
      context.place(),
      fmt::format("this shows the model with each uncertain parameter {}, and any bounds here leave that doubt out",
                  sources.has_point() ? "at its `.value`" : "in the midst of what the data allow"),
      "ask for each result on its own, as in `availability(x)`, and its bounds will have it");
}

/// Calls `visit` with each value that is not a list.
template <class Visit>
void for_each_element(const Value& value, const Visit& visit) {
  if (!value.items()) return visit(value);
  for (const Value& item : *value.items()) for_each_element(item, visit);
}

bool varies(const Value& value) { return value.as<ModelPtr>() && (*value.as<ModelPtr>())->variation; }

bool brings_doubt(const Fields& fields) {
  bool found = false;
  for (std::size_t slot = 0; slot < fields.slots.size(); ++slot) {
    if (!fields.slots[slot]) continue;
    const bool is_carried = fields.entry->parameters[slot].carries_doubt;
    for_each_element(fields.slots[slot]->value, [&](const Value& value) {
      found = found || varies(value) || (!is_carried && value.as<Number>() && value.as<Number>()->uncertainty);
    });
  }
  return found;
}

/// A call's arguments under any scenario.
class Arguments {
public:
  explicit Arguments(const Call& call) : fields_(call.shared_fields()) {
    for (std::size_t slot = 0; slot < fields_->slots.size(); ++slot) {
      if (!fields_->slots[slot]) continue;
      for_each_element(fields_->slots[slot]->value,
                       [&](const Value& value) { add(value, call.entry().parameters[slot].name, call); });
    }
    if (!sources.empty()) reference_ = reference_scenario(sources);
  }

  /// With no scenario, they are as at the first call: the point values, and the models as they were built.
  std::shared_ptr<const Fields> under(const Scenario* scenario) const {
    auto changed = std::make_shared<Fields>(*fields_);
    for (std::optional<Given>& slot : changed->slots) {
      if (slot) slot->value = substitute(slot->value, scenario);
    }
    return changed;
  }

  /// Null unless the arguments are one model and exact values.
  ModelPtr lone_model() const { return numbers_.empty() && models_.size() == 1 ? models_.front() : nullptr; }

  Sources sources;
  bool has_models = false;

private:
  void add(const Value& value, std::string_view name, const Call& call) {
    const Entry::Doubt policy = call.entry().doubt;
    if (const auto* model = value.as<ModelPtr>()) models_.push_back(*model);
    if (varies(value)) {
      const Sources& own = (*value.as<ModelPtr>())->variation->sources;
      if (policy != Entry::Doubt::refused) {
        sources.add(own);
        has_models = true;
      } else if (!are_lenient(own)) {
        mismatch(
            call.span(name),
            fmt::format("`{}` cannot carry the doubt in the uncertain numbers that this was built from",
                        call.entry().name),
            "choose `.value`, `.lower` or `.upper` for them; only the parameters of a law can stay uncertain here");
      }
    }
    const auto* number = value.as<Number>();
    if (!number || !number->uncertainty || policy != Entry::Doubt::replayed) return;
    const Uncertain<double> parameter =
        parameter_of(*number, call.span(name), fmt::format("`{}` needs an exact number", name), call);
    sources.add(parameter.sources());
    numbers_.try_emplace(number->uncertainty, parameter);
  }

  Value substitute(const Value& value, const Scenario* scenario) const {
    if (const auto* items = value.items()) {
      std::vector<Value> changed;
      changed.reserve(items->size());
      for (const Value& item : *items) changed.push_back(substitute(item, scenario));
      return list(std::move(changed));
    }
    if (const auto* model = value.as<ModelPtr>(); model && scenario) return {model_under(*model, *scenario)};
    const auto* number = value.as<Number>();
    if (!number || !numbers_.contains(number->uncertainty)) return value;
    Number exact = number->without_doubt();
    if (scenario || !number->has_value())
      exact.value = numbers_.at(number->uncertainty).under(scenario ? *scenario : reference_);
    return {exact};
  }

  std::shared_ptr<const Fields> fields_;
  std::map<UncertaintyPtr, Uncertain<double>> numbers_;
  std::vector<ModelPtr> models_;
  Scenario reference_;
};

/// Something that can be evaluated again.
struct Question {
  /// With no scenario it is asked for the first time.
  std::function<Value(const Context&, const Scenario*)> run;
  Sources sources;
  Domain domain;
  bool builds_models;
  Span place;
  std::uint64_t seed;
  bool is_reliability = false;

  Value replayed(Evaluator& evaluator, Replay& replay) const {
    check_stack("these models lie too deep inside one another");
    try {
      return evaluator.afresh(&replay, [&] { return run(Context(evaluator, place), &replay.scenario); });
    } catch (const Failure& failure) {
      throw Error("for some of the values that the data allow, " + failure.diagnostic.message,
                  "choose `.value`, `.lower` or `.upper` for the uncertain parameter");
    }
  }

  /// On any thread, and at any later time.
  Value under(const Scenario& scenario) const {
    Diagnostics unheard;
    Evaluator evaluator(unheard, seed);
    Replay replay{scenario};
    return replayed(evaluator, replay);
  }
};

/// Positions in nested lists.
using Path = std::vector<std::size_t>;

const Value& element_at(const Value& whole, const Path& path) {
  const Value* value = &whole;
  for (const std::size_t position : path) value = &value->items()->at(position);
  return *value;
}

/// Gives each number and model in a question's first answer the means to be found under other scenarios.
class Carrier {
public:
  Carrier(Question question, const Context& context)
      : question_(std::make_shared<const Question>(std::move(question))), context_(context) {}

  /// `fields` are those that a new block is to keep.
  Value carry(const std::shared_ptr<const Fields>& fields) {
    fields_ = fields;
    cite(question_->sources, context_);
    const Value first = context_.evaluator().afresh(nullptr, [&] { return question_->run(context_, nullptr); });
    Path path;
    return carried(first, path);
  }

private:
  Value carried(const Value& first, Path& path) const {
    if (const auto* items = first.items()) {
      std::vector<Value> all;
      for (path.push_back(0); path.back() < items->size(); ++path.back())
        all.push_back(carried((*items)[path.back()], path));
      path.pop_back();
      return list(std::move(all));
    }
    if (const auto* number = first.as<Number>()) return carried_number(*number, path);
    if (const auto* model = first.as<ModelPtr>()) vary(**model, path);
    if (first.as<Exhibit>() || first.as<TablePtr>()) warn_of_point_values(question_->sources, context_);
    return first;
  }

  /// The model is new, and no one else has seen it yet.
  void vary(const Model& model, const Path& path) const {
    const auto under = [question = question_, path](const Scenario& scenario) {
      const auto whole =
          scenario.kept(question, [&] { return std::make_shared<const Value>(question->under(scenario)); });
      return *element_at(*std::static_pointer_cast<const Value>(whole), path).as<ModelPtr>();
    };
    model.variation = std::make_shared<const Variation>(Variation{question_->sources, under});
    if (fields_) model.fields = fields_;
  }

  Value carried_number(Number first, const Path& path) const {
    const bool is_lenient = are_lenient(question_->sources);
    if (first.pending) {
      if (!first.uncertainty && !is_lenient) first.uncertainty = Context::pending_doubt();
      return {first};
    }
    const UncertaintyPtr own = first.uncertainty;
    if (own && own->has_only_bounds()) {
      if (is_lenient) return {first};
      fail(context_.place(),
           "this result has only a pair of bounds, as a bracket or a prediction does, which cannot also carry the "
           "doubt in an uncertain parameter",
           "choose `.value`, `.lower` or `.upper` for the parameter");
    }
    const auto* simulated = own ? own->as<Simulated>() : nullptr;
    if (simulated && simulated->ignores_doubt) {
      for (const auto& source : question_->sources) Scenario().state_of(*source);
      return {first};
    }
    Sources sources = question_->sources;
    if (own) sources.add(Combination(own).sources());
    if (!sources.has_point()) first.value = no_value;
    const auto carrying = std::make_shared<Uncertainty>(
        context_.place(), simulated ? Uncertainty::Content(resimulated(*simulated, sources))
                                    : Uncertainty::Content(remeasured(first, sources, path)));
    carrying->is_reliability = own ? own->is_reliability : question_->is_reliability;
    first.uncertainty = carrying;
    return {first};
  }

  Measured remeasured(const Number& first, const Sources& sources, const Path& path) const {
    // What a model costs to build is not known, so it is taken to be much.
    constexpr double cost_of_call = 1000;
    constexpr double cost_of_models = 1e6;
    const auto* own = first.uncertainty ? first.uncertainty->as<Measured>() : nullptr;
    const Uncertain<double> quantity(sources, [question = question_, path](const Scenario& scenario) {
      return element_at(question->under(scenario), path).as<Number>()->value;
    });
    const Domain domain = first.uncertainty ? first.uncertainty->domain() : question_->domain;
    Measured whole = Measured::of(quantity, domain,
                                  (own ? own->cost : 0) + (question_->builds_models ? cost_of_models : cost_of_call));
    whole.value = first.value;
    if (own) whole.purpose = own->purpose;
    return whole;
  }

  Simulated resimulated(Simulated first, const Sources& sources) const {
    first.sources = sources;
    first.sample = [question = question_](const Context& context, const Scenario& scenario, const Effort& effort) {
      Replay replay{scenario, &effort};
      question->replayed(context.evaluator(), replay);
      return replay.found.value();
    };
    return first;
  }

  std::shared_ptr<const Question> question_;
  const Context& context_;
  std::shared_ptr<const Fields> fields_;
};

}  // namespace

ModelPtr model_under(const ModelPtr& model, const Scenario& scenario) {
  return model->variation && !scenario.is_point() ? model->variation->under(scenario) : model;
}

std::optional<Value> run_with_doubt(const Call& call) {
  const Entry& entry = call.entry();
  if (entry.doubt == Entry::Doubt::own || !brings_doubt(call.fields())) return std::nullopt;
  const auto arguments = std::make_shared<const Arguments>(call);
  if (arguments->sources.empty()) return std::nullopt;
  const auto run = [arguments, name = std::string(call.declared_name())](const Context& context,
                                                                         const Scenario* scenario) {
    return Call(context.evaluator(), context.place(), arguments->under(scenario), name).build();
  };
  const auto carry = [&] {
    return Carrier({run, arguments->sources, entry.domain, arguments->has_models, call.place(), call.seed(),
                    entry.name == "reliability"},
                   call)
        .carry(entry.is_kind ? call.shared_fields() : nullptr);
  };
  // A question about one model, with exact numbers, has one answer however often it is asked.
  const ModelPtr subject = entry.result == &number_members() ? arguments->lone_model() : nullptr;
  return subject ? call.evaluator().remember(subject, call.key(), carry) : carry();
}

Value member_with_doubt(const ModelPtr& model, const Member& member, const Context& context) {
  const auto run = [model, &member](const Context& inner, const Scenario* scenario) {
    return member.get(scenario ? *model_under(model, *scenario) : *model, inner);
  };
  return Carrier({run, model->variation->sources, Domain::real, true, context.place(), context.seed()}, context)
      .carry(nullptr);
}

void warn_if_varies(const Model& model, const Context& context) {
  if (model.variation) warn_of_point_values(model.variation->sources, context);
}

}  // namespace rel::lang
