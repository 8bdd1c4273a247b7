#include <map>
#include <set>

#include "lang/eval/doubt/combination.hpp"
#include "lang/library/structures/structures.hpp"
#include "lang/report/drawing/diagrams.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/structure/gates/shared_spares.hpp"

namespace rel::lang {
namespace {

/// A renewed item's life is built on its reliability at the age of renewal.
void warn_of_renewal_inside_fall(const Structure& structure, const Context& context) {
  std::set<const ItemType*> seen;
  for (const Node* node : nodes_of(structure)) {
    const RenewedItem* type = node->type ? as_renewed(*node->type) : nullptr;
    if (!type || !seen.insert(type).second) continue;
    for (const auto& source : type->sources(false))
      Citable::of(*source).warn_if_undetermined({Indicator::Kind::reliability, type->renew_at()}, 0, context);
  }
}

std::string object_title(const ItemType& type, Dimension time) {
  if (type.fixed_failure()) return "an object of fixed reliability";
  const ItemLaws* laws = stated_laws(type);
  if (!laws) return fmt::format("an object that {}", type.peculiarity());
  const std::string repair = type.is_repaired() ? " and repair " + life_text(laws->repair, time) : "";
  return "an object with life " + life_text(laws->life, time) + repair;
}

Uncertain<Chance> fixed_failure_in(const Call& call) {
  const Uncertain<double> works = parameter_of(*call.value("reliability").as<Number>(), call.span("reliability"),
                                               "`reliability` needs an exact number", call);
  const double point = probability(works.under(reference_scenario(works.sources())), "reliability");
  if (works.is_known()) return Uncertain<Chance>(Chance::of(point).opposite());
  // A sum of chances may pass 1 somewhere among the values that the data allow.
  return works.map([](double chance) { return Chance::of(std::clamp(chance, 0.0, 1.0)).opposite(); }).kept();
}

std::shared_ptr<const ItemType> item_type_in(const Call& call) {
  const ItemLaws laws{life_in(call, "life"), life_in(call, "repair")};
  if (call.has("reliability")) {
    call.forbid({"repair", "renew_at", "renewal"}, "for an object with a fixed `reliability`");
    return std::make_shared<FixedItem>(fixed_failure_in(call));
  }
  if (!call.has("renew_at")) {
    call.forbid({"renewal"}, "without `renew_at`");
    return std::make_shared<PlainItem>(laws.life, laws.repair);
  }
  const double renew_at = positive(call.number("renew_at"), "renew_at");
  return std::make_shared<RenewedItem>(laws, renew_at, life_in(call, "renewal"));
}

Value build_object(const Call& call) {
  if (call.has("life") == call.has("reliability")) {
    mismatch(call.place(), "an object needs either `life` or `reliability`",
             "give a law, as in `life = weibull(5 year, 1.8)`, or a fixed chance, as in `reliability = 0.99`");
  }
  const std::string name = call.has("label") ? *label_in(call)
                           : call.declared_name().empty()
                               ? fmt::format("object on line {}", call.place().source->line_of(call.place().begin))
                               : std::string(call.declared_name());
  auto object = call.make<StructureModel>(make_item(name, item_type_in(call)), StructureModel::Role::object);
  if (call.has("life")) object->life = call.value("life").model<Model>();
  return {object};
}

Value build_system(const Call& call) {
  const auto given = call.model<StructureModel>("structure", "a structure, such as `series(...)` or `k_of_n(...)`");
  const auto crews = call.has("crews")
                         ? std::optional(static_cast<std::size_t>(whole(call.number("crews"), "crews", 1)))
                         : std::nullopt;
  const auto system =
      call.make<StructureModel>(structures_in(call, "structure").front(), StructureModel::Role::system, crews);
  system->life = lasting_life(*given);
  system->review(call);
  return {system};
}

}  // namespace

ItemFeatures features_of(const Layout& layout) {
  ItemFeatures features;
  for (const Layout::Gate& gate : layout.gates) {
    if (gate.form != Node::Form::item) continue;
    const ItemType& type = *gate.node->type;
    if (type.cause) features.betas.insert(type.cause->beta);
    if (as_renewed(type)) features.renewal = true;
    if (type.has_planned_stops()) features.timed_renewal = true;
  }
  return features;
}

std::string cause_remark(const ItemFeatures& features) {
  if (features.betas.empty()) return "";
  const double least = 100 * *features.betas.begin();
  const double greatest = 100 * *features.betas.rbegin();
  return least == greatest ? fmt::format(" but for their common cause (beta = {:g}%)", least)
                           : fmt::format(" but for their common causes (beta from {:g}% to {:g}%)", least, greatest);
}

std::string renewal_remark(const ItemFeatures& features, bool counts_repair) {
  if (features.timed_renewal && counts_repair) return " A stop for planned renewal counts like any other.";
  return features.renewal ? " Planned renewal makes an item new, and is no failure." : "";
}

const Sources& StructureModel::sources() const {
  return sources_.get([&] { return sources_of(structure()); });
}

void StructureModel::review(const Context& context) const {
  if (role == Role::fault_tree) return;
  if (const Node* copied = copied_.get([&] { return item_both_used_and_copied(structure()); })) {
    context.warn(context.place(),
                 fmt::format("`{}` is used here itself, and is also inside a structure given to `copies`, where each "
                             "copy got one of its own",
                             copied->name),
                 fmt::format("if it is one physical item, write `copies(..., shared = [{}])`", copied->name));
  }
  if (const Node* spare = doubtful_spare_.get([&] { return doubtful_spare(nodes_of(structure())); })) {
    context.warn(
        context.place(),
        fmt::format("`{}` stands in several standby groups, and is taken to serve them all at once, as a supply would",
                    part_name(*spare)),
        "a spare that can replace only one item must itself be a member of each group, and the first of none");
  }
}

const MemberTable& StructureModel::members_of(Role role) {
  static const std::map<Role, MemberTable> tables = {{Role::object, {"an object"}},
                                                     {Role::structure, {"a structure"}},
                                                     {Role::fault_tree, {"a fault tree"}},
                                                     {Role::system, {"a system"}}};
  return tables.at(role);
}

std::shared_ptr<const Repairable> StructureModel::under(const Scenario& scenario) const {
  return scenario.is_point() ? point_.get([&] { return system->under({}); }) : system->under(scenario);
}

void StructureModel::explain(const Context& context, bool of_first_failure) const {
  if (context.defers() || context.replay() || (role == Role::object && !as_renewed(*structure()->type))) return;
  const bool has_repair = system->has_repair();
  const ItemFeatures features = features_of(*system->layout());
  const std::string_view solved = exact_or_solved(*this, sources());
  std::string text;
  if (const auto states =
          role == Role::system || !of_first_failure ? system->chain_size(of_first_failure) : std::nullopt) {
    text = fmt::format(
        "{}, from a Markov chain of {} states, with {}. Items that work keep running while the system is down.", solved,
        *states, crews_ ? counted(static_cast<double>(*crews_), "crew") : "a crew for each item");
  } else if (of_first_failure || !has_repair) {
    text = fmt::format("{}, with the {} independent of each other{}.{}", solved,
                       role == Role::fault_tree ? "basic events" : "items", cause_remark(features),
                       has_repair && role != Role::system ? " Repair is not counted here; a `system` counts it." : "");
  } else {
    text = fmt::format("{}, with each item failing and being restored independently of the others{}.", solved,
                       cause_remark(features));
  }
  text += renewal_remark(features, role == Role::system || !of_first_failure);
  context.note(name.empty() ? describe().substr(describe().find(' ') + 1) : name, text);
}

Value StructureModel::of_whole_life(const Indicator& indicator, Dimension dimension, const Context& context) const {
  const bool is_plain_chance = indicator.is_probability() && !indicator.age;
  if (!time_dimension && !is_plain_chance)
    fail(context.place(), "items with a fixed `reliability` have no life in time", "give each object a `life` law");
  const auto self = shared(*this);
  const auto law = [self, is_plain_chance](const Scenario& scenario) {
    if (!is_plain_chance && !self->system->layout()->is_coherent)
      throw Error(
          "with `not` or `xor` in it, the top event can pass again, so there is only its probability at a time");
    if (self->role == Role::system) return self->under(scenario)->first_failure();
    return scenario.is_point() ? self->point_life_.get([&] { return self->system->solved()->law({}); })
                               : self->system->solved()->law(scenario);
  };
  // Only a system counts repairs before its first failure, so only it takes on the doubt in them.
  const Sources rests_on = role == Role::system || sources().empty() ? sources() : sources_of(structure(), false);
  Value value =
      Results(context, rests_on, [self] { return self->system->cost(true); }).of_life(indicator, dimension, law);
  explain(context, true);
  if (!rests_on.empty() && !context.defers()) warn_of_renewal_inside_fall(structure(), context);
  return value;
}

Answer StructureModel::about_life(const Indicator& indicator, Dimension dimension, const Call& call) const {
  review(call);
  if (const ModelPtr own = lasting_life(*this))
    return dynamic_cast<const HasLife&>(*own).about_life(indicator, dimension, call);
  return of_whole_life(indicator, dimension, call);
}

Value StructureModel::of_stops(const RepairQuestion& question, const Context& context) const {
  const auto self = shared(*this);
  const Results results(context, sources(), [self] { return self->system->cost(false); });
  Value value = question(results, [self](const Scenario& scenario) { return self->under(scenario); });
  explain(context, false);
  return value;
}

Value StructureModel::ask_repairable(const RepairQuestion& question, const Context& context) const {
  review(context);
  return of_stops(question, context);
}

// A single item is down for as long as its repair takes, whatever its life, and even if no mean of that is known.
Answer StructureModel::of_lone_repair(const Indicator& indicator, const Context& context) const {
  const ItemLaws* item = structure()->type ? structure()->type->plain_laws() : nullptr;
  if (!item || !item->repair || sources().empty()) return std::nullopt;
  return Results(context, item->repair.sources())
      .of_life(indicator, indicator.is_probability() ? Dimension{} : time(),
               [repair = item->repair](const Scenario& scenario) { return repair.under(scenario); });
}

Value StructureModel::mean_stop(const Context& context) const {
  const Answer lone = of_lone_repair({Indicator::Kind::mean_life}, context);
  return lone ? *lone : of_stops(ask_mean_downtime(time()), context);
}

Answer StructureModel::availability(State state, std::optional<double> t, const Call& call) const {
  return ask_repairable(ask_availability(state, t), call);
}

Answer StructureModel::mean_downtime(const Call& call) const {
  review(call);
  return mean_stop(call);
}

Answer StructureModel::maintainability(double t, const Call& call) const {
  const Answer lone = of_lone_repair({Indicator::Kind::unreliability, t}, call);
  return lone ? lone : ExactlyRepaired::maintainability(t, call);
}

Summary StructureModel::summary(const Context& context) const {
  std::size_t items = 0;
  bool all_timed = true;
  bool all_repaired = true;
  for (const Node* node : nodes_of(structure())) {
    if (!node->type) continue;
    ++items;
    all_timed = all_timed && !node->type->fixed_failure();
    all_repaired = all_repaired && node->type->is_repaired();
  }
  Summary summary{fmt::format("{} of {}", describe(),
                              counted(static_cast<double>(items), role == Role::fault_tree ? "basic event" : "item"))};
  if (role == Role::object) summary.title = object_title(*structure()->type, time());
  if (crews_) summary.title += ", with " + counted(static_cast<double>(*crews_), "crew");
  const bool is_tree = role == Role::fault_tree;
  try {
    if (!time_dimension)
      summary.lines.push_back(context.line(
          is_tree ? "unreliability" : "reliability",
          of_whole_life({is_tree ? Indicator::Kind::unreliability : Indicator::Kind::reliability}, {}, context)));
    if (all_repaired) {
      summary.lines.push_back(context.line("availability", of_stops(ask_availability(State::up, {}), context)));
      summary.lines.push_back(context.line("mtbf", of_stops(ask_mtbf(time()), context)));
      summary.lines.push_back(context.line("mean downtime", mean_stop(context)));
    }
    const auto mean_life = [&] { return of_whole_life({Indicator::Kind::mean_life}, time(), context); };
    if (all_timed && !is_tree) summary.lines.push_back(context.line("mean life", or_unbounded(time(), mean_life)));
  } catch (const NeedsSimulation& error) {
    summary.lines.push_back({"needs a simulation", {std::string(error.what())}});
  } catch (const NoLongRun& error) {
    summary.lines.push_back({"long run", {std::string(error.what())}});
  }
  return summary;
}

std::optional<Item> StructureModel::picture(const Context& context) const {
  if (life && !lasting_life(*this)) context.note(name, "The picture shows the life of an item that is never renewed.");
  return life ? life->picture(context) : Item{block_diagram(structure())};
}

void add_objects(Registry& registry) {
  registry.add_kind(
      {"object",
       "One physical item. A name or an alias refers to the same item wherever it stands; `copies` and `with` make new "
       "ones.",
       {{"life", Type::model, "a law or an estimate"},
        carrying_doubt({"reliability", Type::plain, "a fixed chance of working, instead of `life`"}),
        {"repair", Type::model, "the law of the time to restore it, as good as new"},
        {"renew_at", Type::time, "the age at which it is replaced as planned"},
        {"renewal", Type::model, "the law of the time that a planned replacement takes; none by default"},
        {"label", Type::any, "its name in reports, if not the declared one"}},
       "object pump { life = weibull(5 year, 1.8), repair = lognormal(20 h, 0.5) }\nreport { a = availability(pump) }",
       build_object,
       &StructureModel::members_of(StructureModel::Role::object)});
  registry.add_kind({"system",
                     "A structure whose items are repaired. Its reliability and mean life are to the first system "
                     "failure, and count the repairs before it.",
                     {{"structure", Type::model, "how the items make the whole work", required},
                      {"crews", Type::plain, "how many items can be in repair at once; by default, all"}},
                     "object pump { life = exponential(mean = 1000 h), repair = exponential(mean = 20 h) }\nsystem "
                     "station { structure = k_of_n(2, copies(pump, 3)), crews = 1 }\n"
                     "report { a = availability(station), r = reliability(station, 1 year) }",
                     build_system,
                     &StructureModel::members_of(StructureModel::Role::system)});
  registry.set_doubt({"system"}, Entry::Doubt::replayed_for_models);
}

}  // namespace rel::lang
