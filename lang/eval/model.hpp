#pragma once

#include "lang/eval/value.hpp"
#include "lang/program/members.hpp"
#include "lang/report/report.hpp"

namespace rel::lang {

struct Variation;

/// A law, a test, an estimate, a structure, or anything else that a block or a function builds. What it can be
/// asked, beyond its members, is in the library's capabilities.hpp.
class Model : public std::enable_shared_from_this<Model> {
public:
  virtual ~Model() {
    release(std::move(fields));
    release(std::move(variation));
  }

  virtual const MemberTable& members() const = 0;
  /// With its article: "an estimate".
  virtual std::string describe() const { return std::string(members().description); }
  virtual Summary summary(const Context& context) const = 0;

  /// For a model that stands for a list which may be too long to make: its length, and the list itself.
  virtual std::optional<Value> length(const Context& /*context*/) const { return std::nullopt; }
  virtual std::optional<Value> listed(const Context& /*context*/) const { return std::nullopt; }
  /// True if its answers take no longer to find than to look up.
  virtual bool is_cheap() const { return false; }
  /// The picture that `plot` draws, if the model has one.
  virtual std::optional<Item> picture(const Context& /*context*/) const { return std::nullopt; }

  /// The name under which it was declared, if any.
  std::string name;
  /// What its ages are measured in; absent if time plays no part in it.
  std::optional<Dimension> time_dimension;
  /// What a block was built from, for `with` and for reading a field back.
  mutable std::shared_ptr<const Fields> fields;
  /// Null unless it was built from uncertain numbers. This and `fields` are set by the call that makes the model.
  mutable std::shared_ptr<const Variation> variation;

  Dimension time() const { return time_dimension.value_or(Dimension{}); }
};

/// For a function that outlives the call, and needs the model.
template <class Kind>
std::shared_ptr<const Kind> shared(const Kind& model) {
  return {model.shared_from_this(), &model};
}

/// A row of a member table. `get` takes the model, as a `Kind`, and the context.
template <class Kind, class Get>
Member member(std::string_view name, std::string_view doc, Get get, MemberType type = MemberType::number) {
  return {name, type, doc, [get](const Model& model, const Context& context) {
            return std::invoke(get, dynamic_cast<const Kind&>(model), context);
          }};
}

inline Member only_if(Member::Condition condition, Member row) {
  row.condition = std::move(condition);
  return row;
}

}  // namespace rel::lang
