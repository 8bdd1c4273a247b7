#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "lang/report/numbers.hpp"
#include "lang/report/writers.hpp"

namespace rel::lang {
namespace {

using Json = nlohmann::ordered_json;

/// Raised only by a change that a reader of the last format would misread.
constexpr int format_version = 1;

Json number(double value) {
  if (!std::isfinite(value)) return nullptr;
  return value == std::round(value) && std::abs(value) < 1e15 ? Json(static_cast<std::int64_t>(value)) : Json(value);
}

Json describe(const Item& item);

Json of_figure(const Figure& figure) {
  Json result = {{"value", figure.value ? number(*figure.value) : Json()}};
  if (!figure.unit.empty()) result["unit"] = figure.unit;
  if (!figure.bounds) return result;
  const auto& confidence = figure.bounds->confidence;
  result["lower"] = number(figure.bounds->lower);
  result["upper"] = number(figure.bounds->upper);
  result["confidence"] = confidence ? Json(confidence->level) : Json();
  result["sides"] = confidence ? Json(confidence->two_sided ? "two" : "one") : Json();
  result["method"] = figure.bounds->method;
  return result;
}

/// Each member becomes an array over the elements; one that describes them is given once if they all agree.
Json of_elements(const std::vector<Json>& elements) {
  Json result = {{"value", Json::array()}};
  for (const std::string key : {"value", "unit", "lower", "upper", "confidence", "sides", "method"}) {
    const auto first =
        std::find_if(elements.begin(), elements.end(), [&](const Json& element) { return element.contains(key); });
    if (first == elements.end()) continue;
    const bool is_number = key == "value" || key == "lower" || key == "upper";
    const auto agrees = [&](const Json& element) {
      return element.contains(key) ? element[key] == (*first)[key] : key != "unit";
    };
    if (!is_number && !(*first)[key].is_array() && std::all_of(elements.begin(), elements.end(), agrees)) {
      result[key] = (*first)[key];
      continue;
    }
    Json values = Json::array();
    for (const Json& element : elements)
      values.push_back(element.contains(key) ? element[key] : is_number ? element["value"] : Json());
    result[key] = std::move(values);
  }
  return result;
}

Json of_list(const std::vector<Item>& items) {
  std::vector<Json> elements;
  elements.reserve(items.size());
  for (const Item& item : items) elements.push_back(describe(item));
  return of_elements(elements);
}

Json of_table(const Table& table) {
  std::vector<Json> rows;
  rows.reserve(table.rows.size());
  for (const auto& row : table.rows) rows.push_back(of_list(row));
  Json result = of_elements(rows);
  result["columns"] = table.columns;
  if (!table.caption.empty()) result["caption"] = table.caption;
  return result;
}

Json of_chart(const Chart& chart) {
  const auto numbers = [](const std::vector<double>& values) {
    Json array = Json::array();
    for (const double value : values) array.push_back(number(value));
    return array;
  };
  Json series = Json::array();
  for (const Series& one : chart.series) {
    Json points = {{"name", one.name}, {"x", numbers(one.x)}, {"y", numbers(one.y)}};
    if (!one.lower.empty()) points.update({{"lower", numbers(one.lower)}, {"upper", numbers(one.upper)}});
    series.push_back(std::move(points));
  }
  const auto axis = [](const Axis& shown) { return Json{{"label", shown.label}, {"unit", shown.unit}}; };
  return {{"value", series}, {"x", axis(chart.x)}, {"y", axis(chart.y)}, {"caption", chart.caption}};
}

Json describe(const Item& item) {
  if (const auto* figure = item.as<Figure>()) return of_figure(*figure);
  if (item.as<Blank>()) return {{"value", nullptr}};
  if (const auto* flag = item.as<bool>()) return {{"value", *flag}};
  if (const auto* text = item.as<std::string>()) return {{"value", *text}};
  if (const auto* items = item.as<std::vector<Item>>()) return of_list(*items);
  if (const auto* table = item.as<Table>()) return of_table(*table);
  if (const auto* chart = item.as<Chart>()) return of_chart(*chart);
  if (const auto* bars = item.as<Bars>()) return of_table(as_table(*bars));
  if (const auto* diagram = item.as<Diagram>()) return {{"value", diagram->outline}};
  Json members = Json::object();
  for (const Labelled& line : item.as<Summary>()->lines) members[line.name] = describe(line.item);
  return {{"value", item.as<Summary>()->title}, {"members", std::move(members)}};
}

Json of_diagnostic(const Diagnostic& diagnostic) {
  const Source* source = diagnostic.span.source;
  return {{"severity", diagnostic.severity == Severity::error ? "error" : "warning"},
          {"message", diagnostic.message},
          {"help", diagnostic.help},
          {"file", source ? Json(source->name()) : Json()},
          {"line", source ? Json(source->line_of(diagnostic.span.begin)) : Json()},
          {"column", source ? Json(source->column_of(diagnostic.span.begin)) : Json()}};
}

}  // namespace

std::string write_json(const Report& report) {
  // Names are unique already, and appending spares the search that an ordered object makes for each.
  Json::object_t results;
  for (const Section& section : report.sections) {
    for (const Labelled& result : section.results) {
      results.emplace_back(result.name, describe(result.item));
      if (!result.notes.empty()) results.back().second["notes"] = result.notes;
    }
  }
  Json document = {{"format", format_version},    {"version", version()},          {"seed", report.seed},
                   {"results", nullptr},          {"requirements", Json::array()}, {"notes", Json::array()},
                   {"diagnostics", Json::array()}};
  document["results"] = std::move(results);
  for (const Requirement& requirement : report.requirements) {
    Json sides = Json::array();
    for (const Labelled& side : requirement.sides) {
      sides.push_back(describe(side.item));
      sides.back()["text"] = side.name;
    }
    document["requirements"].push_back(
        {{"text", requirement.text}, {"met", requirement.met}, {"operands", sides}, {"notes", requirement.notes}});
  }
  for (const Note& note : report.notes) document["notes"].push_back({{"topic", note.topic}, {"text", note.text}});
  for (const Diagnostic& diagnostic : report.diagnostics) document["diagnostics"].push_back(of_diagnostic(diagnostic));
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace rel::lang
