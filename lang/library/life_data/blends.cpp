#include <numeric>

#include "lang/eval/doubt/combination.hpp"
#include "lang/library/life_data/lives.hpp"
#include "runtime/core/checks.hpp"
#include "runtime/core/error.hpp"
#include "runtime/laws/blend.hpp"

namespace rel::lang {
namespace {

using Blender = std::function<Law(const std::vector<Law>&, const std::vector<double>&)>;

/// `family` is what the blend is unless one of its laws makes it more. The blender checks the numbers.
Value blend(const Call& call, std::string_view laws_name, std::string_view numbers_name, Family family,
            const Blender& blender) {
  std::vector<Life> lives;
  std::vector<Uncertain<double>> numbers;
  Sources sources;
  for (const Value& given : call.flattened(laws_name)) {
    const Life& life = lives.emplace_back(call.model_in<LifeModel>(given, laws_name, "a law or an estimate")->life());
    sources.add(life.sources());
    if (is_blend(life.family())) family = std::max(family, life.family());
  }
  Sources of_numbers;
  for (const Value& given : call.flattened(numbers_name))
    of_numbers.add(numbers
                       .emplace_back(parameter_of(*given.as<Number>(), call.span(numbers_name),
                                                  "a law needs an exact parameter", call))
                       .sources());
  sources.add(of_numbers);
  const auto numbers_under = [numbers](const Scenario& scenario) {
    std::vector<double> values;
    values.reserve(numbers.size());
    for (const Uncertain<double>& number : numbers) values.push_back(number.under(scenario));
    return values;
  };
  const auto law_under = [lives, numbers_under, blender](const Scenario& scenario) {
    std::vector<Law> laws;
    laws.reserve(lives.size());
    for (const Life& life : lives) laws.push_back(life.under(scenario));
    try {
      return blender(laws, numbers_under(scenario));
    } catch (const Error& error) {
      throw Error(fmt::format("for some of the values that the data allow, {}", error.what()),
                  "choose `.value`, `.lower` or `.upper` for the law's parameter");
    }
  };
  // Any laws will do to check the numbers, so no estimate has to be fitted yet.
  blender(std::vector<Law>(lives.size(), exponential(1)), numbers_under(reference_scenario(of_numbers)));
  if (sources.empty()) return {call.make<LifeModel>(Life(law_under({})))};
  return {call.make<LifeModel>(Life(Uncertain<Law>(sources, law_under).kept(), family))};
}

void require_one_law(const Call& call) { call.model<LifeModel>("law", "a law or an estimate"); }

Value build_shifted(const Call& call) {
  require_one_law(call);
  return blend(call, "law", "by", shifted_family, [](const std::vector<Law>& laws, const std::vector<double>& by) {
    return shifted(laws.front(), non_negative(by.front(), "by"));
  });
}

Value build_limited(const Call& call) {
  require_one_law(call);
  return blend(call, "law", "share", limited_family,
               [](const std::vector<Law>& laws, const std::vector<double>& share) {
                 return limited(laws.front(), probability(share.front(), "share"));
               });
}

Value build_mixture(const Call& call) {
  return blend(call, "laws", "shares", mixture_family,
               [](const std::vector<Law>& laws, const std::vector<double>& shares) {
                 if (laws.size() != shares.size() || laws.empty())
                   throw Error(fmt::format("there are {} but {}", counted(static_cast<double>(laws.size()), "law"),
                                           counted(static_cast<double>(shares.size()), "share")),
                               "give one share for each law", "shares");
                 const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
                 if (!(std::abs(total - 1) <= 1e-6))
                   throw Error(fmt::format("the shares add up to {:g}, and not to 1", total),
                               "write the last as 1 less the others; if the rest never fail, use `limited`", "shares");
                 std::vector<std::pair<Law, double>> parts;
                 parts.reserve(laws.size());
                 for (std::size_t index = 0; index < laws.size(); ++index)
                   parts.emplace_back(laws[index], probability(shares[index], "shares") / total);
                 return mixture(parts);
               });
}

}  // namespace

void add_blends(Registry& registry) {
  const Parameter law{"law", Type::model, "a law or an estimate", required};
  registry.add_function({"shifted",
                         "A law that starts later: F(t - by).",
                         {law, carrying_doubt({"by", Type::measure, "the time before which nothing fails", required})},
                         "report { r = reliability(shifted(weibull(900 h, 3), 150 h), 300 h) }",
                         build_shifted});
  registry.add_function({"limited",
                         "A law under which only a share of the units can ever fail: share * F(t). It has no mean.",
                         {law, carrying_doubt({"share", Type::plain, "the share that can fail", required})},
                         "report { q = unreliability(limited(weibull(100 h, 0.7), 5%), 300 h) }",
                         build_limited});
  registry.add_function(
      {"mixture",
       "A population in which each unit follows one of several laws.",
       {{"laws", Type::model, "a list of laws or estimates", required},
        carrying_doubt({"shares", Type::plains, "the share of each; they add up to 1", required})},
       "report { r = reliability(mixture([weibull(100 h, 0.7), weibull(900 h, 3)], [20%, 80%]), 300 h) }",
       build_mixture});
}

}  // namespace rel::lang
