#include <unordered_map>

#include "lang/eval/evaluator.hpp"
#include "lang/eval/outline.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/input/tables/number_text.hpp"
#include "lang/library/indicators.hpp"
#include "lang/report/drawing/diagrams.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/markov/process.hpp"

namespace rel::lang {
namespace {

/// A state is named by a text, a number, or a list of those.
std::string state_name(const Call& call, const Value& state, std::string_view argument) {
  if (const auto* text = state.as<std::string>()) return *text;
  if (!state.items()) return fmt::format("{}", call.read(state, Type::plain, argument) + 0.0);
  std::string name;
  for (const Value& part : *state.items()) name += (name.empty() ? "[" : ", ") + state_name(call, part, argument);
  return name + "]";
}

class States {
public:
  std::uint32_t add(std::string name) {
    const auto [known, is_new] = numbers_.try_emplace(std::move(name), static_cast<std::uint32_t>(names.size()));
    if (is_new) names.push_back(known->first);
    return known->second;
  }

  std::uint32_t find(const Call& call, const Value& state, std::string_view argument) const {
    const std::string name = state_name(call, state, argument);
    const auto known = numbers_.find(name);
    if (known == numbers_.end())
      call.reject(argument, fmt::format("no transition names the state \"{}\"", name), suggest(name, names));
    return known->second;
  }

  /// A list is several states, unless it is itself the name of one.
  std::vector<bool> marked(const Call& call, std::string_view argument) const {
    const Value& given = call.value(argument);
    const bool is_several =
        given.as<RangePtr>() ||
        (given.items() && (given.items()->size() > 20 || !numbers_.contains(state_name(call, given, argument))));
    std::vector<bool> marks(names.size());
    for (const Value& state : is_several ? call.evaluator().elements(given, call.span(argument)) : std::vector{given})
      marks[find(call, state, argument)] = true;
    return marks;
  }

  std::vector<std::string> names;

private:
  std::unordered_map<std::string, std::uint32_t> numbers_;
};

class MarkovModel final : public Model,
                          public HasLife,
                          public HasAvailability,
                          public ExactlyRepaired,
                          public HasStates {
public:
  MarkovModel(States states, std::uint32_t start, std::shared_ptr<const MarkovProcess> process, bool has_up)
      : states_(std::move(states)), start_(start), process_(std::move(process)), has_up_(has_up) {}

  static const MemberTable& table() {
    static const MemberTable members{
        "a Markov model",
        {member<MarkovModel>("long_run", "a table of each `state` with its `probability` in the long run",
                             &MarkovModel::long_run, MemberType::table)}};
    return members;
  }
  const MemberTable& members() const override { return table(); }

  Answer probability(std::optional<double> t, const Call& call) const override {
    return results(call).chance([process = process_, t, asked = states_.marked(call, "state")](
                                    const Scenario& /*scenario*/) { return process->probability(asked, t); });
  }

  Answer about_life(const Indicator& indicator, Dimension dimension, const Call& call) const override {
    require_up_states(call);
    return results(call).of_life(
        indicator, dimension, [process = process_](const Scenario& /*scenario*/) { return process->first_failure(); });
  }

  Answer availability(State state, std::optional<double> t, const Call& call) const override {
    return ask_repairable(ask_availability(state, t), call);
  }

  Summary summary(const Context& context) const override {
    constexpr std::size_t most_listed = 30;
    const Chain& chain = process_->chain();
    Summary summary{fmt::format("a Markov model of {} and {}", counted(static_cast<double>(chain.size()), "state"),
                                counted(static_cast<double>(chain.transitions().size()), "transition"))};
    if (const double life = has_up_ ? process_->first_failure()->mean() : no_value; std::isfinite(life))
      summary.lines.push_back(context.line("mean life", number(life, time())));
    try {
      process_->long_run();
      if (has_up_) summary.lines.push_back(context.line("availability", number(process_->availability({}).yes)));
      if (chain.size() <= most_listed) summary.lines.push_back(context.line("long run", table_of_states(false)));
    } catch (const Error& error) {
      summary.lines.push_back({"long run", {std::string(error.what())}});
    }
    return summary;
  }

  std::optional<Item> picture(const Context& /*context*/) const override {
    GraphDrawing graph{{}, {}, start_};
    for (std::size_t state = 0; state < states_.names.size(); ++state) {
      graph.vertices.push_back({states_.names[state], process_->up()[state] ? Diagram::Box::Style::state_up
                                                                            : Diagram::Box::Style::state_down});
    }
    for (const auto& [from, to, rate] : process_->chain().transitions())
      graph.edges.push_back({from, to, quantity_text(rate, time().inverse())});
    return Item{state_diagram(graph)};
  }

private:
  Value long_run(const Context& context) const {
    if (context.defers()) return unknown_table({"state", "probability"});
    return table_of_states(std::ranges::all_of(
        states_.names, [](const std::string& state) { return parse_plain_number(state).has_value(); }));
  }

  Value table_of_states(bool as_numbers) const {
    TableDraft listing{{"state", "probability"}};
    const Distribution& chances = process_->long_run();
    for (const std::string& state : states_.names)
      listing.rows.push_back(
          {as_numbers ? number(*parse_plain_number(state)) : Value{state}, number(chances[listing.rows.size()])});
    return table_of(std::move(listing));
  }

  Results results(const Context& context) const {
    context.note(name.empty() ? "markov" : name,
                 fmt::format("{}, from a Markov chain of {}.", exact_or_solved(*this, {}),
                             counted(static_cast<double>(states_.names.size()), "state")));
    return {context, {}};
  }

  void require_up_states(const Context& context) const {
    if (!has_up_)
      fail(context.place(), "this Markov model does not say in which states it works", "give it `up = [...]`");
  }

  Value ask_repairable(const RepairQuestion& question, const Context& context) const override {
    require_up_states(context);
    return question(results(context), [process = process_](const Scenario& /*scenario*/) { return process; });
  }

  States states_;
  std::uint32_t start_;
  std::shared_ptr<const MarkovProcess> process_;
  bool has_up_;
};

Value build_markov(const Call& call) {
  States states;
  std::vector<Transition> transitions;
  if (!call.value("transitions").items()) call.wrong_type("transitions", "a list of rows", call.value("transitions"));
  for (const Value& row : *call.value("transitions").items()) {
    if (!row.items() || row.items()->size() != 3)
      mismatch(call.span("transitions"), "each transition must be `[from, to, rate]`",
               "for example, `[\"up\", \"down\", 0.001 per h]`");
    const std::uint32_t from = states.add(state_name(call, (*row.items())[0], "transitions"));
    const std::uint32_t to = states.add(state_name(call, (*row.items())[1], "transitions"));
    transitions.push_back({from, to, call.read((*row.items())[2], Type::rate, "transitions")});
    if (transitions.back().rate < 0)
      call.reject("transitions", fmt::format("the rate from \"{}\" to \"{}\" is negative: {:g}", states.names[from],
                                             states.names[to], transitions.back().rate));
    if (from == to && transitions.back().rate > 0)
      call.warn(call.span("transitions"),
                fmt::format("the transition from \"{}\" to itself changes nothing", states.names[from]),
                "check the states' names");
  }
  if (transitions.empty()) call.reject("transitions", "a Markov model needs at least one transition");
  const std::uint32_t start = call.has("start") ? states.find(call, call.value("start"), "start") : 0;
  Distribution initial(states.names.size());
  initial[start] = 1;
  std::vector<bool> up = call.has("up") ? states.marked(call, "up") : std::vector<bool>(initial.size(), true);
  const auto process = std::make_shared<const MarkovProcess>(Chain(initial.size(), std::move(transitions)), initial,
                                                             std::move(up), states.names);
  if (const std::vector<std::uint32_t> lost = process->unreachable(); !lost.empty()) {
    std::string names;
    for (const std::uint32_t state : std::span(lost).first(std::min<std::size_t>(lost.size(), 8)))
      names += fmt::format("{}\"{}\"", names.empty() ? "" : ", ", states.names[state]);
    call.warn(call.span("transitions"),
              fmt::format("{} unreachable from \"{}\": {}{}",
                          lost.size() == 1 ? "one state is" : fmt::format("{} states are", lost.size()),
                          states.names[start], names, lost.size() > 8 ? ", ..." : ""),
              "check the spelling, and the direction of the transitions");
  }
  auto model = call.make<MarkovModel>(std::move(states), start, process, call.has("up"));
  model->time_dimension = call.time();
  return {model};
}

}  // namespace

void add_markov(Registry& registry) {
#define PAIR                                                                                                       \
  "markov pair {\n  transitions = [[\"both\", \"one\", 0.002 per h], [\"one\", \"none\", 0.001 per h], [\"one\", " \
  "\"both\", 0.05 per h], [\"none\", \"one\", 0.05 per h]]\n  start       = \"both\"\n  up          = [\"both\", " \
  "\"one\"]\n}\n"
  registry.add_kind({"markov",
                     "A graph of states with constant rates between them. All indicators apply to it.",
                     {{"transitions", Type::list,
                       "rows `[from, to, rate]`; a state is a text, a number or a list of those", required},
                      {"start", Type::any, "the state at time zero; by default, the first one named"},
                      {"up", Type::any, "the states in which it works"}},
                     PAIR "report { down = unavailability(pair), first_failure = mean_life(pair) }",
                     build_markov,
                     &MarkovModel::table()});
  registry.add_numeric(
      {"probability",
       "The chance that a Markov model is in a state, or that a service holds a number of requests.",
       {{"x", Type::model, "a Markov model, a service, or a simulation of a service", required},
        {"state", Type::any,
         "a state, or a list of states for the chance of any of them; for a service, a number of requests", required},
        mapped("t", Type::time, "the time since the start; by default, the long run", optional)},
       PAIR "report { one_left = probability(pair, \"one\") }",
       [](const Call& call) { return ask(call, &HasStates::probability, time_in(call)); }});
#undef PAIR
  registry.set_domain({"probability"}, Domain::probability);
}

}  // namespace rel::lang
