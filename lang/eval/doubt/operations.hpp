#pragma once

#include "lang/eval/value.hpp"
#include "lang/syntax/tree.hpp"

namespace rel::lang {

/// How a function of one number runs, which says what becomes of the number's bounds.
enum class Course { monotone, monotone_in_steps, turns_at_zero, pole_at_zero, any };

double compute(Operator op, double a, double b);

std::shared_ptr<const Uncertainty> doubt_through(const std::shared_ptr<const Uncertainty>& of,
                                                 const std::function<double(double)>& f, Course course, Span span);

/// That of an arithmetic operation, one of whose sides at least is uncertain.
std::shared_ptr<const Uncertainty> doubt_of(Operator op, const Number& a, const Number& b, Span span);
/// That of the greater of the two, or of the lesser.
std::shared_ptr<const Uncertainty> doubt_of_extreme(bool greatest, const Number& a, const Number& b, Span span);

}  // namespace rel::lang
