#pragma once

#include "lang/eval/doubt/operations.hpp"
#include "lang/eval/value.hpp"

namespace rel::lang {

class TracedProgram;

/// A value with the place that it came from.
struct Operand {
  const Value& value;
  Span span;
};

/// Arithmetic or a comparison, mapped over lists. Drawn values add their step to `program`.
Value apply(Operator op, const Operand& left, const Operand& right, TracedProgram* program = nullptr);

/// Passes a number through a function, doubt and all. `what` names the function in an error.
Number map_number(const Number& x, const std::function<double(double)>& f, Dimension dimension, Span span,
                  std::string_view what, Course course = Course::monotone);

/// The dimension that both sides share. `verb` says what was to be done with them, should they differ.
Dimension common_dimension(const Operand& left, const Operand& right, std::string_view verb);

/// Throws, starting the message with `need`, if the number has bounds that would be lost or has no value.
void require_exact(const Number& x, Span span, std::string_view need);

/// The step of `program` that gives this number, flag or drawn value.
std::uint32_t step_of(const Operand& operand, TracedProgram& program);

}  // namespace rel::lang
