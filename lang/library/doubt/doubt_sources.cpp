#include <map>

#include "lang/eval/doubt/citable.hpp"
#include "lang/eval/doubt/combination.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/library/library.hpp"
#include "runtime/inference/joint/doubt_shares.hpp"

namespace rel::lang {
namespace {

const MemberTable source_columns{
    "a table of sources",
    {{"source", MemberType::texts, "their names"}, {"share", MemberType::numbers, "their shares of the variance"}},
    true};

/// A chance near 1 keeps its digits in its complement, which has the same variance.
Uncertain<double> with_digits(const Measured& quantity) {
  if (quantity.domain != Domain::probability) return quantity.measure;
  const double sign = quantity.measure.under(reference_scenario(quantity.measure.sources())) > 0 ? -1 : 1;
  return quantity.measure.map(
      [sign](double log_odds) { return Target{Domain::probability}.value_of_score(sign * log_odds); });
}

Value build_doubt_sources(const Call& call) {
  const auto* asked = call.value("x").as<Number>();
  if (!asked) call.wrong_type("x", "a number", call.value("x"));
  UncertaintyPtr doubt = asked->uncertainty;
  if (doubt && doubt->has_only_bounds())
    call.reject("x", "this has only a pair of bounds, which cannot be taken apart", "of a forecast, give `expected`");
  if (!doubt) {
    call.reject("x", "this has no doubt from data or from sampling",
                "give a result that rests on an estimate or a simulation, without `.value`, `.lower` or `.upper`");
  }
  // A monotone function leaves the shares as they are, and one that rounds would hide the slopes.
  while (doubt->as<Operation>() && doubt->as<Operation>()->carry) doubt = doubt->as<Operation>()->first;
  if (doubt->moves_in_steps()) {
    call.reject("x", "this formula has a term that moves in whole steps, and so has no slope to share its doubt by",
                "ask about that term alone, or use a smooth one, such as a stock's `demand`");
  }
  if (call.defers()) return {};
  const Measured whole = measured(doubt, call);
  const Uncertain<double> quantity = with_digits(whole);
  const std::vector<double> shares = shares_of_variance(errors_by_source(quantity, whole.purpose));
  std::vector<std::vector<Value>> rows;
  std::map<std::string, int> uses;
  bool has_no_events = false;
  for (const auto& source : quantity.sources()) {
    const std::string label = Citable::of(*source).label();
    const int use = ++uses[label];
    rows.push_back({{use == 1 ? label : fmt::format("{} ({})", label, use)}, number(shares[rows.size()])});
    has_no_events = has_no_events || (source->likelihood() && source->likelihood()->has_no_events());
  }
  std::ranges::stable_sort(rows, std::greater(),
                           [](const std::vector<Value>& row) { return row[1].as<Number>()->value; });
  std::string caption = "Each source's share of the variance, from the slopes at the estimates.";
  if (has_no_events) caption += " A source that has seen no failures is judged by the rates that its data allow.";
  return table_of({{"source", "share"}, std::move(rows), std::move(caption)});
}

}  // namespace

void add_doubt_sources(Registry& registry) {
  registry.add_function(
      {.name = "doubt_sources",
       .doc =
           "A table of what a result's doubt comes from, largest first: each source's share of its variance, sampling "
           "error included. It tells what to test next.",
       .parameters = {{"x", Type::quantity, "a result with bounds", required}},
       .example = "estimate pump { from = test { failure_count = 2, total_time = 9000 h }, law = exponential }\n"
                  "estimate valve { from = test { failure_count = 7, total_time = 60_000 h }, law = exponential }\n"
                  "report { test_next = doubt_sources(pump.rate + valve.rate) }",
       .build = build_doubt_sources,
       .result = &source_columns,
       .doubt = Entry::Doubt::own});
}

}  // namespace rel::lang
