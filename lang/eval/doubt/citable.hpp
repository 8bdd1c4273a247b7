#pragma once

#include "lang/eval/context.hpp"
#include "runtime/inference/source.hpp"

namespace rel::lang {

/// What a source can tell a report. Every source that the language makes derives from this too.
class Citable {
public:
  virtual ~Citable() = default;

  /// For a table of sources.
  virtual std::string label() const = 0;
  /// Leaves the notes and warnings on what it rests on.
  virtual void cite(const Context& /*context*/) const {}
  /// Warns if `indicator`, whose value is `value`, is read off where the data leave a curve open.
  virtual void warn_if_undetermined(const Indicator& /*indicator*/, double /*value*/,
                                    const Context& /*context*/) const {}
  /// The first release took its numbers as exact, so they still pass for their `.value` where an exact one is needed.
  virtual bool is_lenient() const { return false; }
  /// It stands for the unknown of an equation, and not for data.
  virtual bool is_placeholder() const { return false; }

  static const Citable& of(const DataSource& source);
};

/// Leaves the notes of all of them.
void cite(const Sources& sources, const Context& context);
bool are_lenient(const Sources& sources);
bool has_placeholder(const Sources& sources);

/// The name under which something was declared, or else what it is and where.
std::string label_of(std::string_view declared_name, std::string_view kind, Span place);

}  // namespace rel::lang
