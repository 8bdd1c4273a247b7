#include "lang/library/life_data/life_data.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/inference/sources/share.hpp"

namespace rel::lang {
namespace {

class DeclaredShare final : public ShareSource, public Citable {
public:
  DeclaredShare(double hits, double trials, const Call& call)
      : ShareSource(hits, trials, {confidence_in(call), call.seed()}), name_(call.declared_name()) {}

  std::string label() const override {
    return name_.empty() ? fmt::format("share({:.0f}, of = {:.0f})", hits(), trials()) : name_;
  }
  void cite(const Context& context) const override {
    context.note(name_.empty() ? "share" : name_, fmt::format("Seen {} in {}, taken as independent and alike.",
                                                              counted(hits(), "time"), counted(trials(), "trial")));
  }

private:
  std::string name_;
};

Value build_share(const Call& call) {
  constexpr double most_trials = 1e12;
  if (call.number("of") > most_trials) call.reject("of", "`of` cannot be above 1e12");
  const auto count = [&](std::string_view name, double least) {
    const double value = call.number(name);
    if (value < least || round_up(value) != round_down(value))
      call.reject(name, fmt::format("`{}` must be a whole number, {:.0f} or more, but it is {:g}", name, least, value));
    return round_up(value);
  };
  const double trials = count("of", 1);
  const double hits = count("k", 0) + 0.0;
  if (hits > trials)
    call.reject("k", fmt::format("it cannot be seen {:.0f} times in {}", hits, counted(trials, "trial")));
  if (confidence_in(call).each_side() < 0.5) call.reject("confidence", "a one-sided confidence must be 50% or more");
  const auto source = std::make_shared<const DeclaredShare>(hits, trials, call);
  source->cite(call);
  const Uncertain<double> log_odds(
      Sources(source), [source](const Scenario& scenario) { return scenario.state_of(*source).parameters[0]; });
  const Measured content{log_odds, Domain::probability, 10, hits / trials};
  return uncertain_number(content.value, {}, std::make_shared<Uncertainty>(call.place(), content, [source] {
                            return source->own_bounds();
                          }));
}

}  // namespace

void add_shares(Registry& registry) {
  registry.add_numeric(
      {.name = "share",
       .doc = "A chance that was seen `k` times in so many trials, with Clopper and Pearson's bounds. Like an "
              "estimate, it brings its doubt to whatever uses it.",
       .parameters = {{"k", Type::plain, "how many times it was seen", required},
                      {"of", Type::plain, "the number of trials", required},
                      {"confidence", Type::plain, "90% by default"},
                      choice("sides", "`two` (default) or `one`", {"one", "two"})},
       .example = "let stalls = share(1, of = 200)\nobject diesel { reliability = 1 - stalls }\nreport { "
                  "both_stall = unreliability(parallel(copies(diesel, 2))) }",
       .build = build_share,
       .doubt = Entry::Doubt::refused});
}

}  // namespace rel::lang
