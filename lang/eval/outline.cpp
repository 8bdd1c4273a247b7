#include "lang/eval/outline.hpp"

#include <algorithm>

#include "lang/eval/tables/table_value.hpp"

namespace rel::lang {

std::vector<std::string> Outline::names() const {
  if (columns) return columns->as_members();
  std::vector<std::string> found;
  for (const Member& member : members->members) {
    if (members->find(member.name, fields.get())) found.emplace_back(member.name);
  }
  if (!kind) return found;
  for (const Parameter& field : kind->parameters) {
    const bool is_readable = field.type != Type::formula && (!fields || fields->find(field.name));
    if (is_readable && std::find(found.begin(), found.end(), field.name) == found.end()) found.emplace_back(field.name);
  }
  return found;
}

std::optional<Outline> outline_of(const Value& value) {
  const auto* unknown = value.as<Unknown>();
  if (unknown && unknown->outline) return *unknown->outline;
  if (value.as<Number>() || (unknown && unknown->dimension)) return Outline{&number_members()};
  if (const TablePtr* table = value.as<TableRow>() ? &value.as<TableRow>()->table : value.as<TablePtr>())
    return Outline{.members = &table_members(), .columns = (*table)->names};
  const auto* model = value.as<ModelPtr>();
  if (!model) return std::nullopt;
  const std::shared_ptr<const Fields>& fields = (*model)->fields;
  return Outline{&(*model)->members(), fields ? fields->entry : nullptr, fields, (*model)->name};
}

Value unknown_table(std::vector<std::string> headings, std::vector<std::string> labels) {
  return with_outline({}, {.members = &table_members(),
                           .columns = std::make_shared<const ColumnNames>(std::move(headings), std::move(labels))});
}

Value with_outline(const Value& unknown, const Outline& outline) {
  return {Unknown{unknown.as<Unknown>()->dimension, std::make_shared<const Outline>(outline)}};
}

Value one_of(const std::vector<Value>& values) {
  std::optional<Outline> common;
  for (const Value& value : values) {
    const std::optional<Outline> own = outline_of(value.items() ? one_of(*value.items()) : value);
    if (!own || (common && (common->members != own->members || common->kind != own->kind))) return {};
    common = Outline{.members = own->members,
                     .kind = own->kind,
                     .columns = !common || common->columns == own->columns ? own->columns : nullptr};
  }
  return common ? with_outline({}, *common) : Value{};
}

bool may_be_block(const Value& value, std::string_view kind) {
  const std::optional<Outline> outline = outline_of(value);
  return outline ? outline->kind && outline->kind->name == kind : value.is_unknown();
}

}  // namespace rel::lang
