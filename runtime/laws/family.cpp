#include "runtime/laws/family.hpp"

#include "runtime/core/error.hpp"
#include "runtime/laws/blend.hpp"

namespace rel {
namespace {

LawFamily numbered(Family id, LawFamily family) {
  family.id = id;
  return family;
}

}  // namespace

// Each is defined in its own file under families/.
LawFamily exponential_family();
LawFamily weibull_family();
LawFamily lognormal_family();
LawFamily gamma_family();
LawFamily normal_family();
LawFamily dm_family();
LawFamily dn_family();
LawFamily loglogistic_family();
LawFamily uniform_family();
LawFamily fixed_family();

std::span<const LawFamily> families() {
  // The enumerators of `Family` are released, and programs switch over them. So a later family has none: it takes the
  // next number after `Family::other`, which is 10, and keeps it for good.
  static const std::vector<LawFamily> all = {
      numbered(Family::exponential, exponential_family()),
      numbered(Family::weibull, weibull_family()),
      numbered(Family::lognormal, lognormal_family()),
      numbered(Family::gamma, gamma_family()),
      numbered(Family::normal, normal_family()),
      numbered(Family::dm, dm_family()),
      numbered(Family::dn, dn_family()),
      numbered(Family{11}, loglogistic_family()),
      numbered(Family::uniform, uniform_family()),
      numbered(Family::fixed, fixed_family()),
      numbered(Family::discrete, {"discrete"}),
      numbered(shifted_family, {"shifted"}),
      numbered(mixture_family, {"mixture"}),
      numbered(limited_family, {"limited"}),
      numbered(Family::other, {"tabulated"}),
  };
  return all;
}

const LawFamily& family_of(Family id) {
  for (const LawFamily& family : families()) {
    if (family.id == id) return family;
  }
  throw Error("there is no family of laws with this number");
}

std::string_view family_name(Family family) { return family_of(family).name; }

std::optional<Family> family_named(std::string_view name) {
  for (const LawFamily& family : families()) {
    if (family.name == name) return family.id;
  }
  return std::nullopt;
}

Law make_law(const LawForm& form) {
  const LawFamily& family = family_of(form.family);
  if (!family.make) throw Error("this law is not described by a scale and a shape");
  return family.make(form);
}

LawForm LawFamily::stretched(LawForm form, double factor) const {
  form.scale *= factor;
  if (parameters.size() == 2 && parameters[1].is_time) form.shape *= factor;
  return form;
}

}  // namespace rel
