#include "lang/eval/arithmetic.hpp"
#include "lang/eval/doubt/traced_program.hpp"
#include "lang/eval/doubt/uncertainty.hpp"
#include "lang/eval/evaluator.hpp"
#include "lang/library/library.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/numerics/special.hpp"

namespace rel::lang {
namespace {

using Op = SampleProgram::Op;

struct Function {
  enum class Units { none, kept, halved };

  std::string_view name;
  std::string_view doc;
  std::string_view example;
  SampleProgram::Scalar apply;
  /// Its vector form in a drift, if it has one.
  Op op = Op::scalar;
  Units units = Units::none;
  Course course = Course::monotone;
};

Value apply_function(const Function& function, const Call& call) {
  const Value& given = call.value("x");
  const auto* unknown = given.as<Unknown>();
  if (unknown && !unknown->dimension) return {};
  const auto* sampled = given.as<Sampled>();
  Dimension dimension = unknown ? *unknown->dimension : sampled ? sampled->dimension : given.as<Number>()->dimension;
  if (function.units == Function::Units::none && !dimension.is_plain()) {
    mismatch(call.span("x"),
             fmt::format("`{}` needs a plain number, but this is {}", function.name, dimension.describe()),
             fmt::format("divide it by a quantity of the same unit, as in `x / (1 {})`", dimension.unit_name()));
  }
  if (function.units == Function::Units::halved) dimension = dimension.raised(0.5);
  if (unknown) return {Unknown{dimension}};
  if (sampled) {
    TracedProgram& program = *call.evaluator().sample_program();
    return {Sampled{function.op == Op::scalar ? program.call(function.apply, sampled->step)
                                              : program.add(function.op, sampled->step),
                    dimension}};
  }
  const Number& x = *given.as<Number>();
  // Rounding is to the unit that the value is shown in.
  const double size = function.units == Function::Units::kept && x.shown ? x.shown->size : 1;
  Number result = map_number(
      x, [apply = function.apply, size](double value) { return size * apply(value / size, 0, 0); }, dimension,
      call.place(), fmt::format("`{}`", function.name), function.course);
  // As a quotient, it is refused where its bounds hold a pole.
  if (function.name == "tan" && x.uncertainty && !x.pending) {
    const auto part = [&](double (*f)(double)) {
      return map_number(x, f, dimension, call.place(), "`tan`", Course::any);
    };
    result.uncertainty = doubt_of(Operator::divide, part([](double at) { return std::sin(at); }),
                                  part([](double at) { return std::cos(at); }), call.place());
  }
  if (function.units != Function::Units::kept) result.shown = nullptr;
  return {result};
}

Value finite(const Call& call, double value) {
  if (!std::isfinite(value)) fail(call.place(), "this overflows: the result is too large for a number");
  return number(value);
}

void add_functions_of_one_number(Registry& registry) {
  using enum Function::Units;
  static const auto functions = std::to_array<Function>({
      {"exp", "The exponential function.", "report { r = exp(-0.001 per h * 500 h) }",
       [](double x, double, double) { return std::exp(x); }, Op::exp},
      {"ln", "The natural logarithm.", "report { x = ln(2) }", [](double x, double, double) { return std::log(x); },
       Op::log},
      {"log", "The natural logarithm, like `ln`.", "report { x = log(2) }",
       [](double x, double, double) { return std::log(x); }, Op::log},
      {"log10", "The logarithm to base 10.", "report { x = log10(1000) }",
       [](double x, double, double) { return std::log10(x); }},
      {"sqrt", "The square root.", "report { t = sqrt(4 h * 9 h) }",
       [](double x, double, double) { return std::sqrt(x); }, Op::sqrt, halved},
      {"abs", "The size of a number, without its sign.", "report { t = abs(2 h - 5 h) }",
       [](double x, double, double) { return std::abs(x); }, Op::abs, kept, Course::turns_at_zero},
      {"floor", "Rounds down, in the unit shown. Floating-point dust is forgiven.",
       "report { t = floor(1000 h as day) }", [](double x, double, double) { return round_down(x); }, Op::scalar, kept,
       Course::monotone_in_steps},
      {"ceil", "Rounds up, in the unit shown. Floating-point dust is forgiven.", "report { n = ceil(10 * (1 - 0.7)) }",
       [](double x, double, double) { return round_up(x); }, Op::scalar, kept, Course::monotone_in_steps},
      {"round", "Rounds to the nearest whole number, in the unit shown.", "report { n = round(2.6) }",
       [](double x, double, double) { return std::round(x); }, Op::scalar, kept, Course::monotone_in_steps},
      {"sin", "The sine of an angle in radians.", "report { x = sin(pi / 6) }",
       [](double x, double, double) { return std::sin(x); }, Op::scalar, none, Course::any},
      {"cos", "The cosine of an angle in radians.", "report { x = cos(pi / 3) }",
       [](double x, double, double) { return std::cos(x); }, Op::scalar, none, Course::any},
      {"tan", "The tangent of an angle in radians.", "report { x = tan(pi / 4) }",
       [](double x, double, double) { return std::tan(x); }, Op::scalar, none, Course::any},
      {"asin", "The angle, in radians, with this sine.", "report { x = asin(0.5) }",
       [](double x, double, double) { return std::asin(x); }},
      {"acos", "The angle, in radians, with this cosine.", "report { x = acos(0.5) }",
       [](double x, double, double) { return std::acos(x); }},
      {"atan", "The angle, in radians, with this tangent.", "report { x = atan(1) }",
       [](double x, double, double) { return std::atan(x); }},
      {"normal_cdf", "The standard normal distribution function.", "report { p = normal_cdf(1.645) }",
       [](double x, double, double) { return normal_cdf(x); }},
      {"normal_quantile", "The inverse of `normal_cdf`.", "report { u = normal_quantile(95%) }",
       [](double x, double, double) { return x >= 0 && x <= 1 ? normal_quantile(x) : no_value; }},
  });
  for (const Function& function : functions) {
    registry.add_numeric({.name = function.name,
                          .doc = function.doc,
                          .parameters = {mapped("x", Type::quantity, "a number, or a list of them")},
                          .example = std::string(function.example),
                          .build = [&function](const Call& call) { return apply_function(function, call); },
                          .takes_unsettled = true,
                          .doubt = Entry::Doubt::own});
  }
}

}  // namespace

void add_maths(Registry& registry) {
  add_functions_of_one_number(registry);
  registry.add_numeric({"mod",
                        "The remainder after division, with the sign of the divisor.",
                        {mapped("x", Type::measure, "the number to divide"),
                         {"y", Type::measure, "the divisor, in the same kind of unit", required}},
                        "report { t = mod(30 h, 1 day) }",
                        [](const Call& call) {
                          const double divisor = call.number("y");
                          if (divisor == 0) call.reject("y", "division by zero");
                          const double remainder = std::fmod(call.number("x"), divisor);
                          return number(remainder * divisor < 0 ? remainder + divisor : remainder, call.time());
                        }});
  registry.add_numeric(
      {"factorial",
       "The product of the whole numbers up to `n`; for other numbers, the gamma function of `n + 1`.",
       {mapped("n", Type::plain, "zero or more")},
       "report { n = factorial(5) }",
       [](const Call& call) { return finite(call, std::tgamma(non_negative(call.number("n"), "n") + 1)); }});
  registry.add_numeric(
      {"choose",
       "The number of ways to pick `k` things out of `n`.",
       {{"n", Type::plain, "how many there are", required}, mapped("k", Type::plain, "how many are picked")},
       "report { n = choose(5, 2) }",
       [](const Call& call) {
         return finite(call, binomial_coefficient(whole(call.number("n"), "n"), whole(call.number("k"), "k")));
       }});
  registry.add_numeric(
      {"chi_square_quantile",
       "The value that a chi-square variable stays under with chance `p`.",
       {mapped("p", Type::plain, "a probability"), {"degrees", Type::plain, "degrees of freedom", required}},
       "report { x = chi_square_quantile(90%, 4) }",
       [](const Call& call) {
         if (call.number("degrees") > 1e10) call.reject("degrees", "`degrees` cannot be above 1e10");
         return number(chi_square_quantile(positive(call.number("degrees"), "degrees"),
                                           proper_probability(call.number("p"), "p")));
       }});
  registry.add_numeric({"relative_error",
                        "The larger distance from a value to its bounds, over the value. For a reliability it is "
                        "taken on the unreliability.",
                        {mapped("u", Type::quantity, "an uncertain value")},
                        "test t { failure_count = 15, total_time = 1830 h }\nestimate fit { from = t, law = "
                        "exponential }\nreport { error = relative_error(mean_life(fit)) }",
                        [](const Call& call) {
                          const Number* u = call.value("u").as<Number>();
                          if (!u) call.wrong_type("u", "a number", call.value("u"));
                          if (!u->uncertainty) return number(0);
                          if (!u->has_value())
                            call.reject("u", "with no failures there is no point estimate, and so no relative error");
                          const double size = std::abs(u->uncertainty->is_reliability ? 1 - u->value : u->value);
                          if (size == 0)
                            call.reject("u", "a relative error cannot be taken of zero",
                                        u->uncertainty->is_reliability ? "ask for it on `unreliability`" : "");
                          const Bounds& bounds = u->uncertainty->bounds(call);
                          return number(std::max(bounds.upper - u->value, u->value - bounds.lower) / size);
                        }});
  registry.add_function({"error",
                         "Stops the study with a message. It lets a function of your own refuse bad arguments.",
                         {{"message", Type::text, "what is wrong", required}},
                         "fn share(part, whole) = if part > whole then error(\"the part exceeds the whole\") else part "
                         "/ whole\nreport { s = share(1, 4) }",
                         [](const Call& call) -> Value { fail(call.place(), call.text("message")); }});
  registry.set_doubt({"mod", "factorial", "choose"}, Entry::Doubt::refused);
  registry.set_doubt({"relative_error"}, Entry::Doubt::own);
}

}  // namespace rel::lang
