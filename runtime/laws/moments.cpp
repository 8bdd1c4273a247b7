#include "runtime/laws/moments.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "runtime/laws/blend.hpp"
#include "runtime/laws/family.hpp"
#include "runtime/numerics/special.hpp"

namespace rel {

double finite_mean(const LifeLaw& law, std::string_view help) {
  if (const double mean = law.mean(); !std::isinf(mean)) return mean;
  if (never_failing(law) > 0)
    throw NoLongRun("some units of a limited law never fail, so this model has no long run", std::string(help));
  const LawFamily& family = family_of(law);
  const std::string subject = family.has_shape()
                                  ? fmt::format("the {} law of shape {:.4g}", family.name_in_prose(), law.form().shape)
                                  : "a law";
  throw NoLongRun(subject + " has no finite mean, so this model has no long run", std::string(help));
}

bool has_infinite_variance(const LifeLaw& law) {
  const auto has_long_tail = [](const LawPiece& piece) { return has_infinite_variance(*piece.law); };
  return (family_of(law).has_shape() && std::isinf(law.sd())) || never_failing(law) > 0 ||
         std::ranges::any_of(blended_pieces(law), has_long_tail);
}

// The longest value is near the quantile q that 1 in `count` exceed. From there on the tail is taken to fall as it does
// at q, which is as the power a = q * hazard(q) of time. It then holds q^k * a / (a - k) / count of the k-th moment.
double share_beyond_sample(const LifeLaw& law, int order, double count) {
  if (never_failing(law) > 0) return 1;
  if (!family_of(law).has_shape()) {
    double beyond = 0;
    for (const auto& [part, share, delay] : blended_pieces(law)) {
      const auto moment = [order](const LifeLaw& of) {
        return order == 1 ? of.mean() : square(of.mean()) + square(of.sd());
      };
      if (std::isinf(moment(*part))) return 1;
      const double unseen = std::max(std::exp(-share * count), share_beyond_sample(*part, order, share * count));
      beyond += share * unseen * moment(*part) / moment(law);
    }
    return std::min(1.0, beyond);
  }
  const double longest = law.quantile(Chance::of(1 / std::max(count, 2.0)).opposite());
  const double power = longest * law.hazard(longest);
  const double moment = order == 1 ? law.mean() : square(law.mean()) + square(law.sd());
  if (std::isinf(moment) || power <= order) return 1;
  return std::min(1.0, std::pow(longest, order) * power / (power - order) / count / moment);
}

}  // namespace rel
