#include <algorithm>
#include <numeric>
#include <set>

#include "lang/eval/doubt/replay.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/library/language/tables.hpp"
#include "lang/library/library.hpp"
#include "lang/library/life_data/life_data.hpp"
#include "lang/report/drawing/series.hpp"
#include "lang/report/numbers.hpp"

namespace rel::lang {
namespace {

const MemberTable picture_members{"a picture"};

/// A curve, or several, over the values of a `for`.
class Sweep {
public:
  Sweep(const Call& call, const Rounds& rounds)
      : call_(call), rounds_(rounds), clause_(rounds.generator->clauses.front()) {}

  Value draw() {
    if (rounds_.generator->clauses.size() > 1)
      call_.reject("what", "a plot takes one `for`", "for several curves, plot a list: `plot([a, b] for x in xs)`");
    const Value source = call_.evaluator().evaluate(*clause_.source, rounds_.scope);
    if (!source.is_settled()) return {};
    const std::vector<Value> places = places_in(source);
    if (places.empty()) call_.reject("what", "there is nothing to plot: the list is empty");
    if (call_.defers()) {
      values_at(places.back());
      return {};
    }
    for (const Value& place : places) {
      if (!add_point(place)) return {};
    }
    if (chart_.series.empty()) call_.reject("what", "there is nothing to plot: the condition leaves no points");
    const std::vector<std::string> names = headings(call_, rounds_.generator->body.get(), chart_.series.size());
    for (std::size_t i = 0; i < names.size(); ++i) chart_.series[i].name = names[i];
    chart_.x.label = clause_.variable.text;
    if (names.size() == 1) chart_.y.label = names.front();
    if (call_.has("scale")) chart_.y.scale = call_.chose("scale", "log") ? Axis::Scale::log : Axis::Scale::linear;
    for (const std::string& kind : bound_kinds_)
      chart_.caption += (chart_.caption.empty() ? "Bounds at each point: " : "; ") + kind;
    if (!chart_.caption.empty()) chart_.caption += '.';
    return exhibit({std::move(chart_)});
  }

private:
  /// The axis is in the unit that the range was written in.
  std::shared_ptr<const Unit> written_unit() const {
    const Expr* expression = clause_.source.get();
    if (const auto* range = expression->as<ast::Range>()) expression = range->to.get();
    const auto* literal = expression->as<ast::WithUnit>();
    return literal ? std::make_shared<const Unit>(resolve_unit(literal->unit)) : nullptr;
  }

  std::vector<Value> places_in(const Value& source) {
    const auto* range = source.as<RangePtr>();
    const double width = range ? (*range)->to.value - (*range)->from.value : 0;
    const bool whole = range && can_list(**range) && width >= 2;
    if (!range || (*range)->step || (whole && width <= 200))
      return call_.evaluator().elements(source, clause_.source->span);
    // Bounds are costly, and a band needs fewer points than a curve.
    const std::optional<Value> sample = values_at({(*range)->to});
    const auto is_uncertain = [](const Value& value) { return value.as<Number>() && value.as<Number>()->uncertainty; };
    const int parts =
        sample && sample->items() && std::any_of(sample->items()->begin(), sample->items()->end(), is_uncertain) ? 40
                                                                                                                 : 100;
    const double from = (*range)->from.value;
    const bool geometric = from > 0 && width > 1e4 * from;
    if (geometric) chart_.x.scale = Axis::Scale::log;
    is_interval_ = true;
    std::vector<Value> places;
    for (int part = 0; part <= parts; ++part) {
      Number x = (*range)->to;
      if (part < parts)
        x.value = geometric ? from * std::pow(x.value / from, static_cast<double>(part) / parts)
                            : from + width * part / parts;
      if (whole) x.value = std::round(x.value);
      places.push_back({x});
    }
    return places;
  }

  /// A list with a value for each curve; nothing where the `if` leaves the point out.
  std::optional<Value> values_at(const Value& place) const {
    require_filled(place, clause_.source->span);
    if (!place.as<Number>() || place.as<Number>()->needs_member())
      mismatch(clause_.source->span,
               fmt::format("a plot runs over exact numbers, but this holds {}", place.describe()));
    const Scope scope = with_local(clause_.variable.text, place, rounds_.scope);
    if (clause_.condition) {
      const Value keep = call_.evaluator().evaluate(*clause_.condition, scope);
      if (!keep.is_unknown() && !keep.as<bool>()) mismatch(clause_.condition->span, "this must be true or false");
      if (keep.as<bool>() && !*keep.as<bool>()) return std::nullopt;
    }
    const Value y = call_.evaluator().evaluate(*rounds_.generator->body, scope);
    Value values = y.items() ? y : list({y});
    const Number* first = nullptr;
    for (const Value& value : *values.items()) {
      if (value.is_unknown()) continue;
      require_filled(value, rounds_.generator->body->span);
      const Number* quantity = value.as<Number>();
      if (!quantity)
        mismatch(rounds_.generator->body->span, fmt::format("a plot needs numbers, but this is {}", value.describe()));
      if (first && !(first->dimension == quantity->dimension))
        mismatch(rounds_.generator->body->span, "the curves of one plot must have the same kind of unit",
                 "plot them apart");
      if (!quantity->is_plain_zero()) first = quantity;
    }
    return values;
  }

  bool add_point(const Value& place) {
    std::optional<Value> values;
    try {
      values = values_at(place);
    } catch (const Failure& failure) {
      // A curve may well start from a pole, as a falling hazard does at age zero.
      if (!is_interval_ || failure.diagnostic.is_mismatch || std::exchange(started_, true)) throw;
    }
    started_ = true;
    if (!values) return true;
    if (!values->is_settled()) return false;
    if (chart_.series.empty()) chart_.series.resize(values->items()->size());
    if (chart_.series.size() != values->items()->size())
      call_.reject("what", "the number of curves changes along the plot");
    Number x = place.as<Number>()->without_doubt();
    if (!x.shown) x.shown = written_unit();
    const Figure across = *call_.present({x}).as<Figure>();
    chart_.x.unit = across.unit;
    for (std::size_t i = 0; i < chart_.series.size(); ++i) {
      Number y = *(*values->items())[i].as<Number>();
      if (!y_unit_) y_unit_ = y.shown;
      y.shown = *y_unit_;
      add_figure(chart_.series[i], across.value.value_or(no_value), *call_.present({y}).as<Figure>());
    }
    return true;
  }

  void add_figure(Series& series, double x, const Figure& figure) {
    if (!figure.unit.empty()) chart_.y.unit = figure.unit;
    if (figure.bounds) bound_kinds_.insert(confidence_text(*figure.bounds));
    lang::add_point(series, x, figure);
  }

  const Call& call_;
  const Rounds& rounds_;
  const ast::Generator::Clause& clause_;
  Chart chart_;
  std::optional<std::shared_ptr<const Unit>> y_unit_;
  std::set<std::string> bound_kinds_;
  bool is_interval_ = false;
  bool started_ = false;
};

/// The names in a table's key columns against the numbers in the next.
Bars bars_of(const Call& call, const TableValue& whole) {
  constexpr std::size_t most_bars = 25;
  RowPositions first_rows(std::min(whole.size, most_bars));
  std::iota(first_rows.begin(), first_rows.end(), 0);
  const Table table = whole.with_rows(std::move(first_rows))->shown(call);
  const std::size_t keys = whole.key_columns;
  Bars bars{table.columns.size() > keys ? table.columns[keys] : ""};
  for (const auto& row : table.rows) {
    if (row.size() > keys) require_filled(whole.cell(bars.bars.size(), keys, call), call.span("what"));
    const Figure* figure = row.size() > keys ? row[keys].as<Figure>() : nullptr;
    if (!figure || !figure->value || std::isinf(*figure->value))
      call.reject("what",
                  fmt::format("a table is drawn as bars, and needs numbers in its {}",
                              keys == 1 ? "second column" : "column of values"),
                  "pick two columns, as in `plot(table([row.name, row.price] for row in t))`");
    std::string label = brief(row[0]);
    for (std::size_t key = 1; key < keys; ++key) label += ", " + brief(row[key]);
    bars.bars.push_back({std::move(label), *figure->value});
    if (figure->bounds) bars.caption = "Point values; the table has their bounds. ";
    if (bars.bars.size() == 1 && !figure->unit.empty()) bars.measure += ", " + figure->unit;
  }
  if (whole.size > most_bars) bars.caption += fmt::format("The first {} of {} rows.", most_bars, whole.size);
  return bars;
}

Value plot_together(const Call& call, const Value& what) {
  if (!what.is_settled() || call.defers()) return {};
  std::vector<ModelPtr> models;
  for (const Value& item : *what.items()) warn_if_varies(*models.emplace_back(*item.as<ModelPtr>()), call);
  std::vector<std::string> names = headings(call, call.value("what").as<Formula>()->expression.get(), models.size());
  for (std::size_t index = 0; index < models.size() && !call.has("names"); ++index) {
    if (!models[index]->name.empty()) names[index] = models[index]->name;
  }
  return exhibit(picture_of_lives(models, names, call));
}

Value make_plot(const Call& call) {
  if (const Rounds rounds = rounds_of(call, "what"); rounds.generator) return Sweep(call, rounds).draw();
  call.forbid({"scale"}, "without a `for`");
  const Value what = value_of_formula(call, "what");
  if (what.is_unknown()) return {};
  const auto may_be_model = [](const Value& item) { return item.as<ModelPtr>() || item.is_unknown(); };
  if (what.items() && !what.items()->empty() && std::ranges::all_of(*what.items(), may_be_model))
    return plot_together(call, what);
  call.forbid({"names"}, "without a `for` or a list of lives");
  if (const TablePtr table = table_in(what, call)) return call.defers() ? Value{} : exhibit({bars_of(call, *table)});
  const auto model = what.model<Model>();
  if (!model) call.wrong_type("what", "a `for`, a model or a table", what);
  if (call.defers()) return {};
  std::optional<Item> picture = model->picture(call);
  if (!picture)
    call.reject("what", fmt::format("{} has no picture of its own", model->describe()),
                "plot one of its results, as in `plot(y for x in a .. b)`");
  // A diagram shows no result, and so leaves no doubt out.
  if (!picture->as<Diagram>()) warn_if_varies(*model, call);
  return exhibit(std::move(*picture));
}

}  // namespace

void add_plots(Registry& registry) {
  registry.add_function(
      {"plot",
       "A picture for a report: curves over a range, with a band where they have bounds; the usual picture of a model; "
       "or a table's second column as bars.",
       {{"what", Type::formula,
         "`y for x in a .. b`, `[y1, y2] for x in xs`, a model, a list of laws or estimates, or a table", required},
        {"names", Type::texts, "the curves' names; by default, their expressions"},
        choice("scale", "of the vertical axis; by default, whichever suits", {"linear", "log"})},
       "let pump = weibull(5 year, 1.8)\nreport { curve = plot(reliability(pump, t) for t in 0 year .. 10 year) }",
       make_plot,
       &picture_members});
}

}  // namespace rel::lang
