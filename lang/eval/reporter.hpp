#pragma once

#include "lang/eval/evaluator.hpp"

namespace rel::lang {

/// Evaluates `report` and `require` declarations into a report. It passes over any other declaration.
class Reporter {
public:
  Reporter(Evaluator& evaluator, Report& report) : evaluator_(evaluator), report_(report) {}

  /// For the checking pass.
  void check(const Declaration& declaration);
  void add(const Declaration& declaration);

private:
  void add_requirement(const Expr& condition);
  void add_sides(const Expr& condition, Requirement& requirement);
  std::vector<std::size_t> number_notes(const Trail& trail);

  Evaluator& evaluator_;
  Report& report_;
  std::map<Note, std::size_t> note_numbers_;
};

/// The declarations that the reports and requirements among `shown` draw on, directly or not.
std::unordered_set<const Declaration*> needed_by(const std::vector<DeclarationPtr>& shown,
                                                 const Dependencies& dependencies);

}  // namespace rel::lang
