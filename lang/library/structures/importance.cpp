#include <algorithm>

#include "lang/eval/outline.hpp"
#include "lang/eval/tables/table_value.hpp"
#include "lang/library/indicators.hpp"
#include "lang/library/structures/structures.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/structure/importance.hpp"

namespace rel::lang {
namespace {

using StructurePtr = std::shared_ptr<const StructureModel>;

std::vector<Chance> outages(const StructureModel& model, std::optional<double> t, const Scenario& scenario) {
  // Items of fixed reliability are the same at any time.
  return rel::outages(*model.system, model.time_dimension ? t : t.value_or(0), scenario);
}

std::size_t part_number(const Call& call, const SolvedStructure& solved) {
  const auto* text = call.value("item").as<std::string>();
  const Node* wanted =
      text ? nullptr : call.model<StructureModel>("item", "an object, or the name of an event")->structure().get();
  const auto is_wanted = [&](const Node* part) {
    return text ? part_name(*part) == *text : part == wanted || part->replaces.get() == wanted;
  };
  const std::vector<const Node*>& parts = solved.parts();
  const auto matches = std::count_if(parts.begin(), parts.end(), is_wanted);
  if (matches == 1)
    return static_cast<std::size_t>(std::find_if(parts.begin(), parts.end(), is_wanted) - parts.begin());
  if (matches > 1) call.reject("item", "several items have this name", "give the object itself");
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const Node* part : parts) names.push_back(part_name(*part));
  call.reject("item",
              fmt::format("`{}` is not one of this structure's independent parts", text ? *text : part_name(*wanted)),
              suggest(text ? *text : "", names,
                      "a copy is an item of its own, such as `pumps[1]`, and a standby group counts as one part"));
}

std::vector<std::string> importance_headings(const StructureModel& model, std::optional<double> t) {
  return {"item",           "birnbaum",
          "fussell_vesely", "risk_achievement",
          "risk_reduction", !t && model.time_dimension ? "unavailability" : "unreliability"};
}

Value importance_table(const StructureModel& model, std::optional<double> t) {
  const SolvedStructure& solved = *model.system->solved();
  TableDraft table{importance_headings(model, t)};
  const auto point = [&model](double value) { return point_value(value, !model.sources().empty()); };
  for (const Importance& row : ranked_parts(solved, outages(model, t, {}))) {
    table.rows.push_back({{part_name(*solved.parts()[row.part])},
                          point(row.birnbaum),
                          point(row.fussell_vesely),
                          point(row.risk_achievement),
                          point(row.risk_reduction),
                          point(row.down)});
  }
  if (!model.sources().empty()) table.caption = "These are point values. `importance(s, item, t)` has bounds.";
  return table_of(std::move(table));
}

Value importance(const Call& call) {
  const StructurePtr model = call.model<StructureModel>("x", "a structure");
  // The item may be left out, and a time then stands in its place.
  const bool time_comes_second = call.has("item") && call.value("item").as<Number>() && !call.has("t");
  const std::optional<double> t =
      time_comes_second ? call.read(call.value("item"), Type::time, "item") : call.optional_number("t");
  if (t) non_negative(*t, time_comes_second ? "item" : "t");
  const bool of_one = call.has("item") && !time_comes_second;
  if (call.defers())
    return of_one ? Results(call, model->sources()).number({}, {}) : unknown_table(importance_headings(*model, t));
  if (t && model->system->has_repair()) call.note("importance", "At a given time, repair is not counted.");
  if (!of_one) {
    cite(model->sources(), call);
    return importance_table(*model, t);
  }
  const std::size_t part = part_number(call, *model->system->solved());
  const auto birnbaum = [model, t, part](const Scenario& scenario) {
    return model->system->solved()->logic().sensitivities(outages(*model, t, scenario))[part].birnbaum;
  };
  return Results(call, model->sources(), [model] { return 5 * model->system->solved()->cost(); })
      .number({}, birnbaum, model->system->layout()->is_coherent ? Domain::positive : Domain::real);
}

const MemberTable cut_set_members{"a list of cut sets"};

/// There may be far too many to list, and they can still be counted.
class CutSets final : public Model {
public:
  CutSets(StructurePtr of, std::size_t most_items) : model_(std::move(of)), most_items_(most_items) {}

  const MemberTable& members() const override { return cut_set_members; }
  Summary summary(const Context& /*context*/) const override { return {describe()}; }

  std::optional<Value> length(const Context& context) const override {
    return context.costly({}, false, [&] {
      const SolvedLogic& logic = model_->system->solved()->logic();
      const double count =
          most_items_ == 0 ? logic.count_cut_sets() : static_cast<double>(logic.cut_sets(most_items_).size());
      if (std::isinf(count)) fail(context.place(), "there are more cut sets than a number can hold");
      return number(count);
    });
  }

  std::optional<Value> listed(const Context& context) const override {
    if (context.defers()) return Value{};
    return listed_.get([&] {
      const SolvedStructure& solved = *model_->system->solved();
      std::vector<Value> sets;
      for (const std::vector<std::uint32_t>& set : solved.logic().cut_sets(most_items_)) {
        std::vector<Value> names;
        names.reserve(set.size());
        for (const std::uint32_t part : set) names.push_back({part_name(*solved.parts()[part])});
        sets.push_back(list(std::move(names)));
      }
      return list(std::move(sets));
    });
  }

private:
  StructurePtr model_;
  std::size_t most_items_;
  Lazy<Value> listed_;
};

}  // namespace

void add_importance(Registry& registry) {
#define PARTS \
  "object a { reliability = 0.9 }\nobject b { reliability = 0.8 }\nlet s = series(a, parallel(copies(b, 2)))\n"
  registry.add_function(
      {.name = "importance",
       .doc = "Birnbaum's importance of one item. Without an item, a table of all, with Fussell-Vesely, risk "
              "achievement and "
              "risk reduction.",
       .parameters = {{"x", Type::model, "a structure or a fault tree", required},
                      {"item", Type::any, "an object in it, or the name of a basic event"},
                      {"t", Type::time,
                       "the time, without repair; left out, repaired items are ranked by long-run unavailability"}},
       .example = PARTS "report { of_a = importance(s, a), ranked = importance(s) }",
       .build = importance,
       .may_give_table = true});
  registry.add_function(
      {"cut_sets",
       "The minimal sets of items whose failure brings the structure down, smallest first. `count` of them needs no "
       "listing.",
       {{"x", Type::model, "a structure or a fault tree", required},
        {"max_order", Type::plain, "list only sets of at most this many items"}},
       PARTS "report { cuts = cut_sets(s) }",
       [](const Call& call) {
         return Value{call.make<CutSets>(
             call.model<StructureModel>("x", "a structure"),
             call.has("max_order") ? static_cast<std::size_t>(whole(call.number("max_order"), "max_order", 1)) : 0)};
       },
       &cut_set_members});
#undef PARTS
}

}  // namespace rel::lang
