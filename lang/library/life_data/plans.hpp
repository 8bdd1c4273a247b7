#pragma once

#include "lang/library/life_data/life_data.hpp"

namespace rel::lang {

/// A test to come, of any kind.
class PlanModel : public Model {
public:
  const MemberTable& members() const final;
  /// One of its `members`.
  virtual Value plan_member(std::string_view wanted, const Context& context) const = 0;
};

/// For a block with `mtbf` or `boundaries`.
Value build_mtbf_plan(const Call& call);

}  // namespace rel::lang
