#include "lang/library/life_data/plans.hpp"

#include "runtime/core/checks.hpp"
#include "runtime/laws/moments.hpp"
#include "runtime/life/tests/plan.hpp"

namespace rel::lang {
namespace {

bool is_for_mtbf(const Fields& block) { return block.find("mtbf") || block.find("boundaries"); }

const MemberTable& plan_members() {
  static const MemberTable members = [] {
    MemberTable made{"a plan"};
    const auto add = [&](std::string_view name, std::string_view doc, Member::Condition condition,
                         MemberType type = MemberType::number) {
      const auto get = [name](const PlanModel& plan, const Context& context) {
        return plan.plan_member(name, context);
      };
      made.members.push_back(only_if(std::move(condition), member<PlanModel>(name, doc, get, type)));
    };
    add("units", "how many to test", std::not_fn(is_for_mtbf));
    add("unrounded", "the same before rounding up", std::not_fn(is_for_mtbf));
    add("duration", "how long a demonstration lasts; for an MTBF, the longest total running time",
        [](const Fields& block) { return block.find("at") || block.find("duration") || is_for_mtbf(block); });
    add("allowed_failures", "the most failures with which an MTBF can be accepted", is_for_mtbf);
    add("boundaries", "its rows `[failures, reject at or before, accept at or after]`", is_for_mtbf,
        MemberType::numbers);
    return made;
  }();
  return members;
}

class SizedPlan final : public PlanModel {
public:
  SizedPlan(const Plan& plan, std::string purpose, bool counts_failures)
      : plan_(plan), purpose_(std::move(purpose)), counts_failures_(counts_failures) {}

  Value plan_member(std::string_view wanted, const Context& context) const override {
    context.note(name.empty() ? "plan" : name,
                 fmt::format("A test {}.{}", purpose_,
                             counts_failures_ ? " In this scheme the number counts failures, not units." : ""));
    if (wanted == "duration") return number(*plan_.duration, time());
    return number(wanted == "units" ? plan_.units : plan_.unrounded);
  }

  Summary summary(const Context& context) const override {
    Summary summary{"a test " + purpose_,
                    {context.line(counts_failures_ ? "failures" : "units", number(plan_.units)),
                     context.line("unrounded", number(plan_.unrounded))}};
    if (plan_.duration) summary.lines.push_back(context.line("duration", number(*plan_.duration, time())));
    return summary;
  }

private:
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
  if (is_for_mtbf(call.fields())) return build_mtbf_plan(call);
  call.forbid({"ratio", "producer_risk", "consumer_risk", "sequential"}, "without `mtbf`");
  const double confidence = call.number_or("confidence", 0.9);
  if (call.has("error") == call.has("reliability")) {
    mismatch(call.place(), "a plan needs either `error` or `reliability`, or else `mtbf`",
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
    return {call.make<SizedPlan>(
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
  return {call.make<SizedPlan>(plan,
                               fmt::format("that estimates the scale within {:g}% with {:g}% one-sided confidence",
                                           100 * call.number("error"), 100 * confidence),
                               counts_failures)};
}

}  // namespace

const MemberTable& PlanModel::members() const { return plan_members(); }

void add_plans(Registry& registry) {
  registry.add_kind(
      {"plan",
       "A test to come: to estimate the scale within an `error`, to demonstrate a `reliability`, or to accept or "
       "reject an `mtbf`.",
       {choice("law", "the family that the life is taken to follow", fitted_families()),
        {"shape", Type::plain, "its known shape; for the normal law, the coefficient of variation"},
        {"confidence", Type::plain, "one-sided; 90% by default"},
        {"error", Type::plain, "the relative error allowed in the scale"},
        choice("scheme", "in NMT, NMr and NRr, the size of an estimating test counts failures", schemes().words()),
        {"reliability", Type::plain, "the reliability to demonstrate"},
        {"at", Type::time, "the time for which it is to be demonstrated"},
        {"allowed_failures", Type::plain, "how many units may fail in the test; 0 by default"},
        {"duration", Type::time, "how long the test lasts, to find `units`; `at` by default"},
        {"units", Type::plain, "how many units there are, to find `duration`"},
        {"mtbf", Type::time, "the MTBF that an acceptance test is to reject"},
        {"ratio", Type::plain, "it is to accept so many times that"},
        {"producer_risk", Type::plain, "the most that the chance of rejecting the longer MTBF may be; 10% by default"},
        {"consumer_risk", Type::plain, "the same for accepting the shorter one"},
        {"sequential", Type::flag, "stop as soon as the failures so far allow"},
        {"boundaries", Type::any,
         "a plan that was agreed, as rows `[failures, reject at or before, accept at or after]`"}},
       "plan demo { law = weibull, shape = 2, reliability = 0.95, at = 1000 h, duration = 2000 h }\nreport { units = "
       "demo.units }",
       build_plan,
       &plan_members()});
  registry.set_doubt({"plan"}, Entry::Doubt::refused);
}

}  // namespace rel::lang
