#include "runtime/laws/moments.hpp"

#include <fmt/core.h>

#include <cmath>

#include "runtime/laws/family.hpp"

namespace rel {

void require_finite_mean(const LifeLaw& law, const std::string& help) {
  if (!std::isinf(law.mean())) return;
  const LawFamily& family = family_of(law);
  const std::string subject = family.has_shape()
                                  ? fmt::format("the {} law of shape {:.4g}", family.name_in_prose(), law.form().shape)
                                  : "a law";
  throw NoLongRun(subject + " has no finite mean, so this model has no long run", help);
}

bool has_infinite_variance(const LifeLaw& law) { return family_of(law).has_shape() && std::isinf(law.sd()); }

}  // namespace rel
