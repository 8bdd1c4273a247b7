#include "lang/library/life_data/life_data.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/life/tests/plan.hpp"

namespace rel::lang {
namespace {

class PlanModel final : public Model {
public:
  PlanModel(const Plan& plan, std::string purpose, bool counts_failures)
      : plan_(plan), purpose_(std::move(purpose)), counts_failures_(counts_failures) {}

  static const MemberTable& table() {
    static const MemberTable members{
        "a plan",
        {
            member<PlanModel>("units", "how many to test",
                              [](const PlanModel& model, const Context& context) {
                                return model.noted(number(model.plan_.units), context);
                              }),
            member<PlanModel>("unrounded", "the same before rounding up",
                              [](const PlanModel& model, const Context& context) {
                                return model.noted(number(model.plan_.unrounded), context);
                              }),
            only_if([](const Fields& block) { return block.find("at") || block.find("duration"); },
                    member<PlanModel>("duration", "how long a demonstration lasts",
                                      [](const PlanModel& model, const Context& context) {
                                        return model.noted(number(*model.plan_.duration, model.time()), context);
                                      })),
        }};
    return members;
  }
  const MemberTable& members() const override { return table(); }

  Summary summary(const Context& context) const override {
    Summary summary{"a test " + purpose_,
                    {context.line(counts_failures_ ? "failures" : "units", number(plan_.units)),
                     context.line("unrounded", number(plan_.unrounded))}};
    if (plan_.duration) summary.lines.push_back(context.line("duration", number(*plan_.duration, time())));
    return summary;
  }

private:
  Value noted(Value value, const Context& context) const {
    context.note(name.empty() ? "plan" : name,
                 fmt::format("A test {}.{}", purpose_,
                             counts_failures_ ? " In this scheme the number counts failures, not units." : ""));
    return value;
  }

  Plan plan_;
  std::string purpose_;
  bool counts_failures_;
};

/// The planned law, at scale 1.
Law unit_law(const Call& call) {
  const std::optional<Family> family = family_in(call);
  if (!family) return nullptr;
  if (!family_of(*family).has_only_scale()) return make_law({*family, 1, positive(call.number("shape"), "shape")});
  call.forbid({"shape"}, fmt::format("for the {} law", family_name(*family)));
  return make_law({*family, 1, 1});
}

Value build_plan(const Call& call) {
  const double confidence = call.number_or("confidence", 0.9);
  if (call.has("error") == call.has("reliability")) {
    mismatch(call.place(), "a plan needs either `error` or `reliability`",
             "`error` sizes a test that estimates the scale; `reliability` and `at` size one that demonstrates");
  }
  if (call.has("reliability")) {
    if (!call.has("law")) call.forbid({"shape"}, "without `law`");
    if (call.has("scheme") && !call.chose("scheme", "NUT"))
      call.reject("scheme", "a demonstration is planned for scheme NUT only", "leave `scheme` out");
    const Demonstration goal{call.number("reliability"),      confidence,     call.number_or("allowed_failures", 0),
                             call.optional_number("at"),      unit_law(call), call.optional_number("units"),
                             call.optional_number("duration")};
    const Plan plan = plan_demonstration(goal);
    return {call.make<PlanModel>(
        plan,
        fmt::format("that shows a reliability of {:g}{} with {:g}% one-sided confidence, if at most {:g} fail",
                    goal.reliability, goal.at ? " at " + quantity_text(*goal.at, call.time()) : "", 100 * confidence,
                    goal.allowed_failures),
        false)};
  }
  call.forbid({"at", "duration", "units", "allowed_failures"}, "in a plan that estimates the scale");
  // The standard's formula takes the shape of a diffusion law for its coefficient of variation.
  const Law law = unit_law(call);
  const bool is_diffusion = !law || law->form().family == Family::dm || law->form().family == Family::dn;
  if (!is_diffusion && has_infinite_variance(*law))
    call.reject("shape", "this plan rests on the law's variance, and at this shape it is infinite",
                "plan to show a `reliability` instead");
  const Plan plan =
      plan_estimation(is_diffusion ? call.number("shape") : law->sd() / law->mean(), call.number("error"), confidence);
  const bool counts_failures =
      call.chose("scheme", "NMT") || call.chose("scheme", "NMr") || call.chose("scheme", "NRr");
  if (call.has("scheme") && !counts_failures && !call.chose("scheme", "NUN"))
    call.warn(call.span("scheme"),
              "units that are stopped before they fail tell less, so this size gives a larger error than planned",
              "run the test until about this many units have failed");
  return {call.make<PlanModel>(plan,
                               fmt::format("that estimates the scale within {:g}% with {:g}% one-sided confidence",
                                           100 * call.number("error"), 100 * confidence),
                               counts_failures)};
}

}  // namespace

void add_plans(Registry& registry) {
  registry.add_kind(
      {"plan",
       "The size of a test to come: to estimate the scale within an `error`, or to demonstrate a `reliability`.",
       {choice("law", "the family that the life is taken to follow", fitted_families()),
        {"shape", Type::plain, "its known shape; for the normal law, the coefficient of variation"},
        {"confidence", Type::plain, "one-sided; 90% by default"},
        {"error", Type::plain, "the relative error allowed in the scale"},
        choice("scheme", "in NMT, NMr and NRr, the size of an estimating test counts failures", schemes().words()),
        {"reliability", Type::plain, "the reliability to demonstrate"},
        {"at", Type::time, "the time for which it is to be demonstrated"},
        {"allowed_failures", Type::plain, "how many units may fail in the test; 0 by default"},
        {"duration", Type::time, "how long the test lasts, to find `units`; `at` by default"},
        {"units", Type::plain, "how many units there are, to find `duration`"}},
       "plan demo { law = weibull, shape = 2, reliability = 0.95, at = 1000 h, duration = 2000 h }\nreport { units = "
       "demo.units }",
       build_plan,
       &PlanModel::table()});
  registry.set_doubt({"plan"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
